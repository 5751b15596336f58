package eval

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// BlockRows returns how many rows of the given width to work on at once, so
// that they stay in the processor's cache.
func BlockRows(width int) int {
	const cells = 1 << 15
	return min(max(cells/max(width, 1), 16), 1024)
}

// Machine runs a program on one block of rows at a time, for one goroutine.
type Machine struct {
	program *Program
	storage []term.Block // at full length
	blocks  []term.Block // at the length of the last run
	args    []term.Block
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
	}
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

// Run evaluates every step on rows [lo, hi) of w's columns.
func (m *Machine) Run(w *Window, lo, hi int) error {
	for i := range m.program.steps {
		s, block := &m.program.steps[i], m.reset(i, hi-lo)
		from := lo + s.offset
		switch s.op {
		case opColumn:
			load(block, &w.Columns[s.field], from)
		case opShift:
			source := &m.blocks[s.args[0]]
			for j, column := range source.Numbers {
				copy(block.Numbers[j], column)
			}
			copy(block.Text, source.Text)
			copy(block.Missing, source.Missing)
			blankOutside(block, from, w.length)
		case opCall:
			m.args = m.args[:0]
			for _, arg := range s.args {
				m.args = append(m.args, m.blocks[arg])
			}
			if err := s.function.Eval(*block, m.args); err != nil {
				blamed := Blame(s.source, s.factor, err)
				if blamed.Row > 0 {
					blamed.Row += w.Start + from
				}
				return blamed
			}
		}
	}
	return nil
}

func (m *Machine) reset(step, rows int) *term.Block {
	block, storage := &m.blocks[step], &m.storage[step]
	for j, column := range storage.Numbers {
		block.Numbers[j] = column[:rows]
	}
	if block.Kind == frame.KindText {
		block.Text, block.Missing = storage.Text[:rows], storage.Missing[:rows]
	}
	return block
}

// load sets block to the rows of column that start at from, which may lie outside it.
func load(block *term.Block, column *frame.Column, from int) {
	rows := block.Len()
	if own := column.Floats(); own != nil && column.Mask() == nil && from >= 0 && from+rows <= len(own) {
		block.Numbers[0] = own[from : from+rows : from+rows]
		return
	}
	lo, hi := blankOutside(block, from, column.Len())
	if lo == hi {
		return
	}
	inside := column.Slice(from+lo, from+hi)
	if block.Kind == frame.KindText {
		for i := range hi - lo {
			block.Text[lo+i], block.Missing[lo+i] = "", inside.IsMissing(i)
			if !block.Missing[lo+i] {
				block.Text[lo+i] = inside.At(i).String()
			}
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

func fill(block term.Block, lo, hi int, v frame.Value) {
	for i := lo; i < hi; i++ {
		for _, column := range block.Numbers {
			column[i] = v.Float()
		}
		if block.Kind == frame.KindText {
			block.Text[i], block.Missing[i] = "", v.IsMissing()
			if !v.IsMissing() {
				block.Text[i] = v.String()
			}
		}
	}
}

// MarkMissing sets missing[i] for each row of block with a missing value, and
// reports whether there was one.
func MarkMissing(missing []bool, block *term.Block) bool {
	found := false
	for _, column := range block.Numbers {
		if len(column) > 8 && !math.IsNaN(floats.Sum(column)) { // several times faster than looking
			continue
		}
		for i, v := range column {
			if v != v {
				missing[i], found = true, true
			}
		}
	}
	for i, absent := range block.Missing {
		if absent {
			missing[i], found = true, true
		}
	}
	return found
}

// Keep appends to dst the values in rows that are not dropped. dst may be values[:0].
func Keep[T any](dst, values []T, dropped []bool) []T {
	for i, v := range values {
		if !dropped[i] {
			dst = append(dst, v)
		}
	}
	return dst
}

// KeepRows sets dst, which has room, to the rows of block that are not dropped.
func KeepRows(dst, block *term.Block, dropped []bool) {
	for j, column := range block.Numbers {
		dst.Numbers[j] = Keep(dst.Numbers[j][:0], column, dropped)
	}
	dst.Text = Keep(dst.Text[:0], block.Text, dropped)
	dst.Missing = Keep(dst.Missing[:0], block.Missing, dropped)
}
