package modelcols

import (
	"errors"
	"slices"
	"sync/atomic"

	"github.com/termwise/termwise/internal/machine/hugepage"
	"github.com/termwise/termwise/internal/machine/parallel"
)

// A sparse matrix takes two runs over the rows: one counts the cells, and the
// other stores each in its final place. Holding the cells in between would
// double the memory, which costs more than most formulas take to evaluate.

// share is the cells of one segment: first how many they are, and then where
// the next of them goes.
type share struct {
	rows  int
	cells []int // by column; for compressed rows, one number for all
}

// sparseSink takes both runs.
type sparseSink struct {
	settings
	plan     *matrixPlan
	byColumn bool
	inOrder  bool // whether the writes give each row's cells left to right
	shares   []share
	ends     []share    // where each share must stop
	out      compressed // empty while counting
	counted  atomic.Int64
}

// newSparseSink also returns the rows of a segment. There is one for each
// core, unless their counts by column would outweigh the rows.
func newSparseSink(s settings, m *matrixPlan, rows int, byColumn bool) (sink *sparseSink, segmentRows int) {
	const fewestRows = 1 << 12
	lines := 1
	if byColumn {
		lines = m.width
	}
	s.maxCells = max(0, s.maxCells/sparseCellCost)
	sink = &sparseSink{settings: s, plan: m, byColumn: byColumn, inOrder: m.densestRow() <= len(m.subterms)}
	for range parallel.Workers(rows / max(lines, fewestRows)) {
		sink.shares = append(sink.shares, share{cells: make([]int, lines)})
	}
	return sink, rows/len(sink.shares) + 1
}

func (s *sparseSink) move(to, from, n int) {}

func (s *sparseSink) put(b *block, segment, _ int) error {
	own, f, counted := &s.shares[segment], b.prepare(s.plan, nil), 0
	switch counting := s.ends == nil; {
	case counting && s.byColumn:
		counted = f.countColumns(own.cells, b)
	case counting:
		counted = f.count(b)
		own.cells[0] += counted
	case s.byColumn:
		f.placeColumns(&s.out, own.cells, own.rows, b)
	default:
		start, ends := own.cells[0], s.out.starts[own.rows+1:][:b.rows]
		if own.cells[0] = f.placeRows(&s.out, ends, start, b); b.incomplete || !s.inOrder {
			s.out.sortRows(start, ends)
		}
	}
	if own.rows += b.rows; s.counted.Add(int64(counted)) > int64(s.maxCells) {
		return s.tooManyCells("work in chunks")
	}
	return nil
}

// allocate ends the counting, and turns the counts into places.
func (s *sparseSink) allocate() {
	starts, rows := make([]int, len(s.shares[0].cells)+1), 0
	s.ends = make([]share, len(s.shares))
	for i := range s.shares {
		s.shares[i].rows, rows = rows, rows+s.shares[i].rows
		s.ends[i] = share{rows, slices.Clone(s.shares[i].cells)}
	}
	cells := 0
	for line := range s.shares[0].cells {
		for i, own := range s.shares {
			own.cells[line], cells = cells, cells+own.cells[line]
			s.ends[i].cells[line] = cells
		}
		starts[line+1] = cells
	}
	if !s.byColumn {
		starts = hugepage.Uncleared[int](rows + 1)
		starts[0] = 0
	}
	s.out = compressed{starts, hugepage.Uncleared[int](cells), hugepage.Uncleared[float64](cells)}
}

// check fails if the second run did not store what the first counted.
func (s *sparseSink) check() error {
	if !slices.EqualFunc(s.shares, s.ends, func(a, b share) bool { return a.rows == b.rows && slices.Equal(a.cells, b.cells) }) {
		return errors.New("a function gave different values for the same rows")
	}
	return nil
}
