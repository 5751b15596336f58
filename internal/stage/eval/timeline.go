package eval

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/internal/stage/distinct"
	"github.com/termwise/termwise/term"
)

// timeline puts the rows of each unit of a panel in order: that of their times
// if the panel has them, and otherwise that of the table. A row whose unit or
// time is missing belongs to no unit.
type timeline struct {
	key   *panelKey
	set   *distinct.Set // of the units, unless all rows make one
	coder *Coder

	units []int32   // by row; negative for none
	times []float64 // by row, if the panel has them

	// Once sorted, unit u has the rows from order[starts[u]] up to order[starts[u+1]].
	order, starts []int32
}

func newTimeline(key *panelKey, rows int) *timeline {
	t := &timeline{key: key, units: make([]int32, rows)}
	if key.time != noTime {
		t.times = make([]float64, rows)
	}
	if len(key.units) > 0 {
		kinds := make([]frame.Kind, len(key.units))
		for i, labels := range key.units {
			kinds[i] = labels.Kind
		}
		t.set = distinct.NewSet(kinds...)
		t.coder = NewCoder(t.set, key.units)
	}
	return t
}

var errTimeKind = errors.New("time must be one column of whole numbers; for text or a typed time, say which with date(...) or year(...)")

// read takes the units and the times from the block that m has just run.
func (t *timeline) read(m *Machine) error {
	units := t.units[m.rows.Lo:m.rows.Hi]
	if t.coder != nil {
		if err := t.coder.Code(units, m, 0); err != nil {
			return err
		}
	}
	if t.times == nil {
		return nil
	}
	for i, time := range m.Block(t.key.time).Numbers[0] {
		t.times[m.rows.Lo+i] = time
		if math.IsNaN(time) {
			units[i] = distinct.Missing
		} else if err := checkPeriod(time); err != nil {
			_, source := t.key.view.Panel()
			return Blame(source, t.key.factor, &diag.Error{Row: m.rows.Lo + i + 1, Err: err})
		}
	}
	return nil
}

// checkPeriod refuses a time from which whole periods cannot be counted
// exactly. Its lags would be missing, or another row's, in silence.
func checkPeriod(time float64) error {
	switch {
	case math.Abs(time) > 1<<52:
		return fmt.Errorf("the time %v is too large to count periods from; give it in longer periods", frame.Float(time))
	case time != math.Trunc(time):
		return fmt.Errorf("the time %v is not a whole number; count it in periods, as 4*year + quarter does", frame.Float(time))
	}
	return nil
}

// repeat is two rows that have the same unit and time.
type repeat struct{ first, second int32 }

// sort orders the rows, by a counting sort on the unit and then by time within
// each. It returns the repeat that comes first in the table, if there is one.
func (t *timeline) sort() (earliest repeat, found bool) {
	count := 1
	if t.set != nil {
		count = t.set.Len()
	}
	t.starts = make([]int32, count+1)
	for _, unit := range t.units {
		if unit >= 0 {
			t.starts[unit+1]++
		}
	}
	for unit := range count {
		t.starts[unit+1] += t.starts[unit]
	}
	t.order = make([]int32, t.starts[count])
	next := slices.Clone(t.starts)
	for row, unit := range t.units {
		if unit >= 0 {
			t.order[next[unit]] = int32(row)
			next[unit]++
		}
	}
	if t.times == nil {
		return repeat{}, false
	}

	byTime := func(a, b int32) int { return cmp.Or(cmp.Compare(t.times[a], t.times[b]), cmp.Compare(a, b)) }
	for unit := range count {
		rows := t.rowsOf(unit)
		slices.SortFunc(rows, byTime)
		for i := 1; i < len(rows); i++ {
			if t.times[rows[i-1]] == t.times[rows[i]] && (!found || rows[i] < earliest.second) {
				earliest = repeat{first: rows[i-1], second: rows[i]}
				found = true
			}
		}
	}
	return earliest, found
}

func (t *timeline) rowsOf(unit int) []int32 { return t.order[t.starts[unit]:t.starts[unit+1]] }

// sources returns, for each row, the row of its unit that is the given number of periods back, or noRow.
func (t *timeline) sources(periods int) []int32 {
	sources := slices.Repeat([]int32{noRow}, len(t.units))
	for unit := range len(t.starts) - 1 {
		rows := t.rowsOf(unit)
		period := func(i int) float64 {
			if t.times == nil {
				return float64(i)
			}
			return t.times[rows[i]]
		}
		// The period that is wanted rises with i, so the search never goes back.
		candidate := 0
		for i, row := range rows {
			wanted := period(i) - float64(periods)
			for candidate < len(rows) && period(candidate) < wanted {
				candidate++
			}
			if candidate < len(rows) && period(candidate) == wanted {
				sources[row] = rows[candidate]
			}
		}
	}
	return sources
}

// repeatError names the unit and the time of a repeat.
func (p *panels) repeatError(t *timeline, r repeat, all Rows) error {
	m, err := p.runRow(all, int(r.second))
	if err != nil {
		return err
	}
	var values []string
	for _, labels := range t.key.units {
		values = append(values, term.Name(labels.factor)+" = "+spell.Value(labels.Value(m, 0)))
	}
	_, time := t.key.view.Panel()
	values = append(values, fmt.Sprintf("%s = %d", term.Name(time), int64(t.times[r.second])))
	remedy := "a unit can have only one row for each time"
	if len(t.key.units) == 0 {
		remedy = "if the rows are of several units, name them with by"
	}
	cause := fmt.Errorf("repeated period: row %d also has %s; %s", r.first+1, strings.Join(values, " and "), remedy)
	return Blame(t.key.view, t.key.factor, &diag.Error{Row: int(r.second) + 1, Err: cause})
}
