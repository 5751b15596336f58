package eval

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/distinct"
	"github.com/termwise/termwise/term"
)

// Mask marks the rows of a block that have a missing value. Most blocks have
// none, and each method finds that out faster than by looking at every row.
type Mask struct {
	marked []bool // by row
	any    bool
}

// NewMask returns a mask for blocks of up to the given number of rows.
func NewMask(rows int) Mask { return Mask{marked: make([]bool, rows)} }

// Reset starts a block of the given number of rows, with none marked.
func (m *Mask) Reset(rows int) {
	if m.any {
		clear(m.marked)
		m.any = false
	}
	m.marked = m.marked[:rows]
}

// Any reports whether some row is marked.
func (m *Mask) Any() bool { return m.any }

// Has reports whether a row is marked.
func (m *Mask) Has(row int) bool { return m.marked[row] }

// First returns the first marked row, or -1.
func (m *Mask) First() int { return slices.Index(m.marked, true) }

// Count returns the number of marked rows.
func (m *Mask) Count() int {
	if !m.any {
		return 0
	}
	count := 0
	for _, marked := range m.marked {
		if marked {
			count++
		}
	}
	return count
}

// Mark marks one row.
func (m *Mask) Mark(row int) {
	m.marked[row] = true
	m.any = true
}

// MarkBlock marks the rows in which a block has a missing value.
func (m *Mask) MarkBlock(block *term.Block) {
	for _, column := range block.Numbers {
		m.markNaNs(column)
	}
	m.markFlags(block.Missing)
}

// MarkLabels marks the rows with no label, in the block that machine has just run.
func (m *Mask) MarkLabels(labels Labels, machine *Machine) {
	if !labels.direct {
		m.MarkBlock(machine.Block(labels.index))
		return
	}
	rows := machine.rows
	column := rows.Window.Columns[labels.index].Slice(rows.Lo, rows.Hi)
	m.markFlags(column.Mask())
	m.markNaNs(column.Floats())
	if column.Kind() == frame.KindFactor {
		codes, _ := column.Codes()
		m.MarkCodes(codes)
	}
}

// MarkCodes marks the rows whose code is Missing. It reports whether any code is Unseen.
func (m *Mask) MarkCodes(codes []int32) (unseen bool) {
	if !anyNegative(codes) {
		return false
	}
	for row, code := range codes {
		if code == distinct.Missing {
			m.Mark(row)
		}
		unseen = unseen || code == distinct.Unseen
	}
	return unseen
}

func anyNegative(codes []int32) bool {
	var signs int32
	for ; len(codes) >= 8; codes = codes[8:] {
		signs |= codes[0] | codes[1] | codes[2] | codes[3] | codes[4] | codes[5] | codes[6] | codes[7]
	}
	for _, code := range codes {
		signs |= code
	}
	return signs < 0
}

func (m *Mask) markNaNs(values []float64) {
	// A sum is several times faster than a test of each value.
	if len(values) > 8 && !math.IsNaN(floats.Sum(values)) {
		return
	}
	for row, v := range values {
		if math.IsNaN(v) {
			m.Mark(row)
		}
	}
}

func (m *Mask) markFlags(missing []bool) {
	for row, flag := range missing {
		if flag {
			m.Mark(row)
		}
	}
}

// Runs yields the bounds of each longest run of rows that are not marked.
func (m *Mask) Runs() iter.Seq2[int, int] {
	return func(yield func(lo, hi int) bool) {
		if !m.any {
			yield(0, len(m.marked))
			return
		}
		for lo := 0; lo < len(m.marked); {
			hi := lo
			for hi < len(m.marked) && !m.marked[hi] {
				hi++
			}
			if lo < hi && !yield(lo, hi) {
				return
			}
			lo = hi + 1
		}
	}
}

// Original returns the block's row that is at the given place among those not marked.
func (m *Mask) Original(place int) int {
	for row := 0; row <= place && row < len(m.marked); row++ {
		if m.marked[row] {
			place++
		}
	}
	return place
}

// Keep appends to dst the values in the rows that m does not mark. dst may be values[:0].
func Keep[T any](dst, values []T, m *Mask) []T {
	marked := m.marked[:len(values)]
	for row, v := range values {
		if !marked[row] {
			dst = append(dst, v)
		}
	}
	return dst
}

// KeepRows sets dst, which has room, to the rows of block that m does not mark.
func (m *Mask) KeepRows(dst, block *term.Block) {
	for j, column := range block.Numbers {
		dst.Numbers[j] = Keep(dst.Numbers[j][:0], column, m)
	}
	dst.Text = Keep(dst.Text[:0], block.Text, m)
	dst.Missing = Keep(dst.Missing[:0], block.Missing, m)
	dst.Levels = block.Levels
}
