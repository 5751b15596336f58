package eval

import (
	"iter"
	"math"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// panels is the lags and leads of a program that stay within units or follow a time.
//
// The row that such a lag reads may be anywhere in the table. So each pass
// starts with one of its own, which holds in memory just the columns that
// these lags read. It evaluates their operands in every row, and finds the row
// that each row takes its value from. The main pass then streams as usual.
type panels struct {
	program Program // of the operands, the units and the times
	keys    []panelKey
	shifts  []panelShift
}

// panelKey is what places a row in a panel.
type panelKey struct {
	units []Labels
	time  int // a step, or noTime

	// For errors: the first lag with this key, and the factor that it is in.
	view   term.ViewTerm
	factor term.Term
}

const noTime = -1

// panelShift is one lag or lead.
type panelShift struct {
	key     int
	periods int // back
	operand int // a step
}

// addPanelShift compiles a lag or a lead within units into s.
func (p *Program) addPanelShift(s *step, view term.ViewTerm) error {
	if p.panels == nil {
		p.panels = new(panels)
	}
	inner := &p.panels.program
	operand, err := inner.Add(view.Operands()[0], s.factor)
	if err != nil {
		return err
	}
	key, err := p.panels.addKey(view, s.factor)
	if err != nil {
		return err
	}
	// The main pass reads these columns too, which shows that the two passes have the same rows.
	for _, field := range inner.fields {
		p.field(field, field.Kind)
	}
	shift := panelShift{key: key, periods: view.Shift(), operand: operand}
	s.op = opPanel
	s.result = inner.Type(operand)
	s.field = slices.Index(p.panels.shifts, shift)
	if s.field < 0 {
		s.field = len(p.panels.shifts)
		p.panels.shifts = append(p.panels.shifts, shift)
	}
	return nil
}

// addKey returns the index of a view's key, which its other lags share.
func (p *panels) addKey(view term.ViewTerm, factor term.Term) (int, error) {
	key := panelKey{time: noTime, view: view, factor: factor}
	units, time := view.Panel()
	for _, unit := range units {
		labels, err := p.program.AddLabels(unit, frame.KindText)
		if err != nil {
			return 0, err
		}
		key.units = append(key.units, labels)
	}
	if time != nil {
		var err error
		if key.time, err = p.program.Add(time, factor); err != nil {
			return 0, err
		}
		if t := p.program.Type(key.time); !t.Kind.IsNumber() || t.Width != 1 {
			return 0, Blame(time, factor, errTimeKind)
		}
	}
	sameLabels := func(a, b Labels) bool { return a.direct == b.direct && a.index == b.index }
	for i, earlier := range p.keys {
		if earlier.time == key.time && slices.EqualFunc(earlier.units, key.units, sameLabels) {
			return i, nil
		}
	}
	p.keys = append(p.keys, key)
	return len(p.keys) - 1, nil
}

// arrangement is what the panel lags need to know of one table.
type arrangement struct {
	rows     Rows                // all of the table, for the panels' own program
	operands map[int]*term.Block // by step, in every row
	sources  [][]int32           // by shift and row: the row that it reads, or noRow
}

const noRow = -1

// arrange makes the pass that the program's panel lags need. It returns nil if there are none.
func (p *Program) arrange(src frame.Source) (*arrangement, error) {
	if p.panels == nil {
		return nil, nil
	}
	// A table in memory is not copied, so its own columns do not count.
	cellsPerRow := p.panels.resultCells()
	table, whole := src.(*frame.Frame)
	if !whole {
		src = boundedSource{Source: src, mostRows: limits.PanelCells / (cellsPerRow + len(p.panels.program.fields))}
	} else if table.Len() > limits.PanelCells/cellsPerRow {
		return nil, errPanelCells()
	}
	rows, err := p.panels.program.Load(src)
	if err != nil {
		return nil, err
	}
	return p.panels.arrange(rows)
}

// resultCells returns how many values the shifts give in a row.
func (p *panels) resultCells() int {
	cells := 0
	for _, shift := range p.shifts {
		cells += p.program.Type(shift.operand).Width
	}
	return cells
}

func errPanelCells() error {
	return &limits.Error{
		What:   "values that lags and leads within units hold in memory",
		Limit:  limits.PanelCells,
		Remedy: "work on some of the units at a time, or shift the column beforehand",
	}
}

// boundedSource fails as soon as it has too many rows.
type boundedSource struct {
	frame.Source
	mostRows int
}

func (b boundedSource) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		rows := 0
		for chunk, err := range b.Source.Chunks(want) {
			rows += chunk.Len()
			if err == nil && rows > b.mostRows {
				err = errPanelCells()
			}
			if !yield(chunk, err) || err != nil {
				return
			}
		}
	}
}

func (p *panels) arrange(rows Rows) (*arrangement, error) {
	a := &arrangement{rows: rows, operands: make(map[int]*term.Block), sources: make([][]int32, len(p.shifts))}
	for _, shift := range p.shifts {
		if _, shared := a.operands[shift.operand]; !shared {
			a.operands[shift.operand] = new(NewBlock(p.program.Type(shift.operand), rows.Len()))
		}
	}
	timelines := make([]*timeline, len(p.keys))
	for i := range p.keys {
		timelines[i] = newTimeline(&p.keys[i], rows.Len())
	}
	if err := p.evaluate(a, timelines); err != nil {
		return nil, err
	}
	for _, t := range timelines {
		if repeat, found := t.sort(); found {
			return nil, p.repeatError(t, repeat, rows)
		}
	}
	for i, shift := range p.shifts {
		if err := timelines[shift.key].checkPacking(shift.periods); err != nil {
			return nil, err
		}
		a.sources[i] = timelines[shift.key].sources(shift.periods)
	}
	return a, nil
}

// evaluate fills in the operands and the timelines. The rows make one segment,
// since units are numbered in the order in which they are met.
func (p *panels) evaluate(a *arrangement, timelines []*timeline) error {
	blockRows := BlockRows(p.program.Width())
	driver := Driver[*Machine, struct{}]{
		SegmentRows: max(1, a.rows.Len()),
		BlockRows:   blockRows,
		NewWorker:   func() *Machine { return p.program.NewMachine(blockRows) },
		Start:       func(Rows) (struct{}, error) { return struct{}{}, nil },
		Collect:     func(struct{}) error { return nil },
		Add: func(m *Machine, _ struct{}, block Rows) error {
			if err := m.Run(block); err != nil {
				return err
			}
			for step, all := range a.operands {
				copyBlock(all, block.Lo, m.Block(step))
			}
			for _, t := range timelines {
				if err := t.read(m); err != nil {
					return err
				}
			}
			return nil
		},
	}
	return driver.Run(Only(a.rows))
}

// runRow returns a machine that has run the panels' program on one row of the table.
func (p *panels) runRow(all Rows, row int) (*Machine, error) {
	m := p.program.NewMachine(1)
	return m, m.Run(all.Piece(row, 1))
}

// source returns the row that a shift reads for a row, which may lie outside the table.
func (a *arrangement) source(shift, row int) int32 {
	if sources := a.sources[shift]; row >= 0 && row < len(sources) {
		return sources[row]
	}
	return noRow
}

// gather sets block to the values of a panel lag, from the given row of the table on.
func (m *Machine) gather(block *term.Block, shift, firstRow int) {
	a := m.rows.Window.arrangement
	values := a.operands[m.program.panels.shifts[shift].operand]
	for j, column := range block.Numbers {
		for i := range column {
			column[i] = math.NaN()
			if source := a.source(shift, firstRow+i); source != noRow {
				column[i] = values.Numbers[j][source]
			}
		}
	}
	block.Levels = values.Levels
	for i := range block.Text {
		setText(block, i, frame.Value{})
		if source := a.source(shift, firstRow+i); source != noRow {
			setText(block, i, valueAt(values, int(source)))
		}
	}
}
