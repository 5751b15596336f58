package eval

import (
	"math"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/term"
)

// perGroupSteps returns the steps whose functions have learned something for
// each group, and the panel lags that may read such a function.
func (p *Program) perGroupSteps() []int {
	var steps []int
	inPanels := p.panels != nil && len(p.panels.program.perGroupSteps()) > 0
	for i, s := range p.steps {
		if _, ok := s.function.(term.PerGroup); ok || s.op == opPanel && inPanels {
			steps = append(steps, i)
		}
	}
	return steps
}

// CheckGroups fails at the first row of the last run in which a [term.PerGroup]
// function met a group that it has not learned, unless that row is excused.
func (m *Machine) CheckGroups(excused func(row int) bool) error {
	var first error
	rows := m.rows.Len() // that are left to look at
	for _, i := range m.perGroup {
		s := &m.program.steps[i]
		m.gatherArgs(s)
		for row := range rows {
			if !isMissing(&m.blocks[i], row) {
				continue
			}
			if err := m.unseenGroup(s, row); err != nil && !excused(row) {
				first = err
				rows = row
				break
			}
		}
	}
	return first
}

// unseenGroup returns an error if an unseen group is why a step is missing in a
// row. m.args must hold the step's arguments.
func (m *Machine) unseenGroup(s *step, row int) error {
	tableRow := m.rows.First() + s.offset + row
	if s.op == opPanel {
		return m.program.panels.unseenGroup(m.rows.Window.arrangement, s.field, tableRow)
	}
	if err := s.function.(term.PerGroup).Unseen(m.args, row); err != nil {
		return Blame(s.source, s.factor, &diag.Error{Row: tableRow + 1, Err: err})
	}
	return nil
}

// unseenGroup looks for an unseen group in the row that a shift reads. If it reads
// none, the cause may lie in the row's own unit or time.
func (p *panels) unseenGroup(a *arrangement, shift, row int) error {
	if source := a.source(shift, row); source != noRow {
		row = int(source)
	} else if row < 0 || row >= a.rows.Len() {
		return nil
	}
	m, err := p.runRow(a.rows, row)
	if err != nil {
		return err
	}
	return m.CheckGroups(func(int) bool { return false })
}

// isMissing reports whether the first column of a block is missing in a row.
func isMissing(block *term.Block, row int) bool {
	if len(block.Numbers) == 0 {
		return block.Missing[row]
	}
	return math.IsNaN(block.Numbers[0][row])
}
