package eval

import (
	"math"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// BlockRows returns how many rows of the given width to work on at once, so
// that they stay in the processor's cache.
func BlockRows(width int) int { return min(LongBlockRows(width), 1024) }

// LongBlockRows is [BlockRows] for work so light that starting a block is much of it.
// Only a long table repays the larger scratch space.
func LongBlockRows(width int) int {
	const (
		cells  = 1 << 15
		fewest = 16
		most   = 4096
	)
	return min(max(cells/max(width, 1), fewest), most)
}

// Machine runs a program on one block of rows at a time, for one goroutine.
type Machine struct {
	program *Program
	storage []term.Block // at full length
	blocks  []term.Block // at the length of the last run
	args    []term.Block
	rows    Rows // of the last run

	perGroup []int // the steps that can meet an unseen group
}

// NewMachine returns a machine for blocks of up to the given number of rows.
func (p *Program) NewMachine(rows int) *Machine {
	m := &Machine{program: p, storage: make([]term.Block, len(p.steps)), blocks: make([]term.Block, len(p.steps))}
	for i, s := range p.steps {
		m.storage[i] = NewBlock(s.result, rows)
		m.blocks[i] = term.Block{Type: s.result, Numbers: make([][]float64, len(m.storage[i].Numbers))}
		if s.op == opLiteral {
			fill(m.storage[i], 0, rows, s.value)
		}
		if leveled, ok := s.function.(term.Leveled); ok {
			m.blocks[i].Levels = leveled.Levels()
		}
	}
	m.perGroup = p.perGroupSteps()
	return m
}

// NewBlock allocates a block.
func NewBlock(t term.Type, rows int) term.Block {
	if t.Kind == frame.KindText {
		return term.Block{Type: t, Text: make([]string, rows), Missing: make([]bool, rows)}
	}
	b := term.Block{Type: t, Numbers: make([][]float64, t.Width)}
	cells := make([]float64, t.Width*rows)
	for j := range b.Numbers {
		b.Numbers[j] = cells[j*rows : (j+1)*rows : (j+1)*rows]
	}
	return b
}

// Block returns a step's values from the last run. They may be the caller's own data.
func (m *Machine) Block(step int) *term.Block { return &m.blocks[step] }

// Run evaluates every step on a block of rows.
func (m *Machine) Run(rows Rows) error {
	m.rows = rows
	w := rows.Window
	for i := range m.program.steps {
		s := &m.program.steps[i]
		block := m.reset(i, rows.Len())
		from := rows.Lo + s.offset
		switch s.op {
		case opColumn:
			load(block, &w.Columns[s.field], from)
		case opShift:
			copyBlock(block, 0, &m.blocks[s.args[0]])
			blankOutside(block, from, w.length)
		case opPanel:
			m.gather(block, s.field, w.Start+from)
		case opCall:
			if err := m.call(s, block, w.Start+from); err != nil {
				return err
			}
		}
	}
	return nil
}

// call evaluates a function into block, which starts at the given row of the table.
func (m *Machine) call(s *step, block *term.Block, firstRow int) error {
	m.gatherArgs(s)
	err := s.function.Eval(*block, m.args)
	if err == nil {
		return nil
	}
	blamed := Blame(s.source, s.factor, err)
	if blamed.Row > 0 {
		blamed.Row += firstRow
	}
	return blamed
}

// gatherArgs sets m.args to the arguments of a step.
func (m *Machine) gatherArgs(s *step) {
	m.args = m.args[:0]
	for _, arg := range s.args {
		m.args = append(m.args, m.blocks[arg])
	}
}

// copyBlock copies src into dst, from the given row of dst on.
func copyBlock(dst *term.Block, row int, src *term.Block) {
	for j, column := range src.Numbers {
		copy(dst.Numbers[j][row:], column)
	}
	if src.Kind == frame.KindText {
		copy(dst.Text[row:], src.Text)
		copy(dst.Missing[row:], src.Missing)
	}
	dst.Levels = src.Levels
}

// reset points a step's block at its own storage, for the given number of rows.
func (m *Machine) reset(step, rows int) *term.Block {
	block := &m.blocks[step]
	storage := &m.storage[step]
	for j, column := range storage.Numbers {
		block.Numbers[j] = column[:rows]
	}
	if block.Kind == frame.KindText {
		block.Text = storage.Text[:rows]
		block.Missing = storage.Missing[:rows]
	}
	return block
}

// load sets block to the rows of column that start at from, which may lie outside it.
func load(block *term.Block, column *frame.Column, from int) {
	rows := block.Len()
	own := column.Floats()
	if own != nil && column.Mask() == nil && from >= 0 && from+rows <= len(own) {
		block.Numbers[0] = own[from : from+rows : from+rows]
		return
	}
	lo, hi := blankOutside(block, from, column.Len())
	if lo == hi {
		return
	}
	inside := column.Slice(from+lo, from+hi)
	if block.Kind == frame.KindText {
		_, block.Levels = column.Codes()
		for i := range hi - lo {
			setText(block, lo+i, inside.At(i))
		}
		return
	}
	numbers := block.Numbers[0][lo:hi]
	copy(numbers, inside.Floats())
	for i, v := range inside.Ints() {
		numbers[i] = float64(v)
	}
	for i, v := range inside.Bools() {
		numbers[i] = frame.Bool(v).Float()
	}
	for i, missing := range inside.Mask() {
		if missing {
			numbers[i] = math.NaN()
		}
	}
}

// blankOutside makes missing the rows i of block for which from+i is not in
// [0, length), and returns the range of the others.
func blankOutside(block *term.Block, from, length int) (lo, hi int) {
	rows := block.Len()
	lo = min(max(-from, 0), rows)
	hi = max(min(length-from, rows), lo)
	fill(*block, 0, lo, frame.Value{})
	fill(*block, hi, rows, frame.Value{})
	return lo, hi
}

// fill sets the rows from lo up to hi to v.
func fill(block term.Block, lo, hi int, v frame.Value) {
	for i := lo; i < hi; i++ {
		for _, column := range block.Numbers {
			column[i] = v.Float()
		}
		if block.Kind == frame.KindText {
			setText(&block, i, v)
		}
	}
}

func setText(block *term.Block, row int, v frame.Value) {
	block.Missing[row] = v.IsMissing()
	block.Text[row] = ""
	if !v.IsMissing() {
		block.Text[row] = v.String()
	}
}
