package eval

import (
	"math"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/term"
)

// perGroupSteps returns the steps whose functions have learned something for each group.
func (p *Program) perGroupSteps() []int {
	var steps []int
	for i, s := range p.steps {
		if _, ok := s.function.(term.PerGroup); ok {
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
			err := s.function.(term.PerGroup).Unseen(m.args, row)
			if err != nil && !excused(row) {
				first = Blame(s.source, s.factor, &diag.Error{Row: m.rows.First() + s.offset + row + 1, Err: err})
				rows = row
				break
			}
		}
	}
	return first
}

// isMissing reports whether the first column of a block is missing in a row.
func isMissing(block *term.Block, row int) bool {
	if len(block.Numbers) == 0 {
		return block.Missing[row]
	}
	return math.IsNaN(block.Numbers[0][row])
}
