package steady

import (
	"errors"
	"iter"
	"math"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

// passes is a source that gives another column in each pass, and in chunks of another size.
type passes struct {
	columns []frame.Column
	made    int
}

func (*passes) Names() []string { return []string{"x"} }

func (p *passes) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	table := check.Must(frame.New(p.columns[p.made]))
	p.made++
	return frame.SourceOf(table.Slice(0, p.made), table.Slice(p.made, table.Len())).Chunks(want)
}

func changes(first, second frame.Column) bool {
	src := check.Must(Watch(&passes{columns: []frame.Column{first, second}}))
	check.Must(frame.Collect(src))
	_, err := frame.Collect(src)
	return errors.Is(err, diag.ErrChanged)
}

func TestOnlyValuesAndTheirOrderCount(t *testing.T) {
	floats := func(values ...float64) frame.Column { return frame.Floats("x", values) }
	ints := func(values ...int64) frame.Column { return frame.Ints("x", values) }
	texts := func(values ...string) frame.Column { return frame.Strings("x", values) }
	factor := func(codes ...int32) frame.Column { return frame.Factor("x", codes, []string{"b", "a"}) }
	lastMissing := []bool{false, false, true}
	for _, c := range []struct {
		name          string
		first, second frame.Column
		changed       bool
	}{
		{"integers as floats", ints(0, -2, 9).WithMissing(lastMissing), floats(math.Copysign(0, -1), -2, math.NaN()), false},
		{"a factor as text", factor(1, 0, -1), texts("a", "b", "").WithMissing(lastMissing), false},
		{"a swap", floats(1, 2, 3), floats(1, 3, 2), true},
		{"the last bit", floats(1, 2, 3), floats(1, 2, math.Nextafter(3, 4)), true},
		{"a large integer", ints(1, 2, 1<<60), ints(1, 2, 1<<60+1), true},
		{"a gap", ints(1, 2, 0), ints(1, 2, 0).WithMissing(lastMissing), true},
		{"a level", factor(1, 0, 0), factor(1, 0, 1), true},
		{"a Boolean", frame.Bools("x", lastMissing), frame.Bools("x", make([]bool, 3)), true},
		{"another row", texts("a", "b"), texts("a", "b", "c"), true},
	} {
		if got := changes(c.first, c.second); got != c.changed {
			t.Errorf("%s: a change is reported: %v", c.name, got)
		}
	}
}
