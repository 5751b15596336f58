package modelcols

import (
	"errors"
	"slices"
	"sync/atomic"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/hugepage"
	"github.com/termwise/termwise/internal/machine/parallel"
)

// sparseBuild builds compressed rows or columns.
//
// That takes two runs over the rows: one counts the cells, and the other stores
// each in its final place. Holding the cells in between would double the
// memory, which costs more than most formulas take to evaluate.
type sparseBuild struct {
	byColumn bool
	segments int
	limit    settings     // whose maxCells counts stored cells
	counted  atomic.Int64 // in all the matrices
	matrices []*sparseSink
}

// sparseCellCost is how many dense cells' memory a stored cell takes.
const sparseCellCost = 2

// buildSparse builds a design. empty returns a matrix with no cells, and its storage.
func buildSparse[M any](design *apply.Design, data frame.Source, opts []Option, byColumn bool, empty func() (M, *sparse)) (*Output[M], error) {
	p, rows, err := compileAndLoad(data, opts, design)
	if err != nil {
		return nil, err
	}
	d := &p.designs[0]
	if !p.fits(rows.Len(), d.responseWidth()) {
		return nil, p.tooManyCells("use a response of fewer columns")
	}
	in := space{rows: rows.Len(), advice: new(hugepage.Advice)}
	defer in.advice.Withdraw()
	build := newSparseBuild(p, rows.Len(), byColumn)
	out, all := newOutput(d, in, func(m *matrixPlan) (M, sink) {
		matrix, storage := empty()
		return matrix, build.newSink(m, storage)
	})

	segmentRows := rows.Len()/build.segments + 1
	cells := build.fullestRow()
	if out.rows, err = p.fill(all, rows, segmentRows, p.blockRows(cells)); err != nil {
		return nil, err
	}
	var again sinks
	for _, s := range build.matrices {
		s.allocate(in.advice)
		again = append(again, s)
	}
	_, err = p.fill(again, rows, segmentRows, p.blockRows(cells))
	// Cells beyond those counted overrun the output, so the check explains that error too.
	if err := errors.Join(build.check(), err); err != nil {
		return nil, err
	}
	all.finish(out.Len())
	return out, nil
}

// newSparseBuild plans a segment for each core, unless their counts by column
// would outweigh the rows. The result does not depend on the segments.
func newSparseBuild(p *plan, rows int, byColumn bool) *sparseBuild {
	fewestRows := 1 << 12
	if byColumn {
		fewestRows = max(fewestRows, p.width())
	}
	b := &sparseBuild{byColumn: byColumn, segments: parallel.Workers(rows / fewestRows), limit: p.settings}
	b.limit.maxCells = max(0, p.maxCells/sparseCellCost)
	return b
}

func (b *sparseBuild) newSink(m *matrixPlan, out *sparse) *sparseSink {
	lines := 1
	if b.byColumn {
		lines = m.width
	}
	out.shape = m.shape()
	s := &sparseSink{build: b, plan: m, out: out, shares: make([]share, b.segments)}
	for i := range s.shares {
		s.shares[i].cells = make([]int, lines)
	}
	b.matrices = append(b.matrices, s)
	return s
}

// fullestRow bounds the cells of a complete row.
func (b *sparseBuild) fullestRow() int {
	cells := 0
	for _, s := range b.matrices {
		sparsity := s.plan.sparsity()
		cells += len(sparsity.Dense) + sparsity.MostCells
	}
	return cells
}

// check fails if the second run did not store what the first counted.
func (b *sparseBuild) check() error {
	same := func(a, b share) bool { return a.rows == b.rows && slices.Equal(a.cells, b.cells) }
	for _, s := range b.matrices {
		if !slices.EqualFunc(s.shares, s.ends, same) {
			return errors.New("a function gave different values for the same rows")
		}
	}
	return nil
}

// share is the rows and cells of one segment. The first run counts them. In
// the second, they are where the next row and the next cell go.
type share struct {
	rows  int
	cells []int // by column; for compressed rows, one number for all
}

// sparseSink takes both runs of one matrix.
type sparseSink struct {
	build  *sparseBuild
	plan   *matrixPlan
	shares []share // by segment
	ends   []share // where each share must stop; nil while counting
	out    *sparse
}

func (s *sparseSink) put(b *block, at place) error {
	own := &s.shares[at.segment]
	f := b.prepare(s.plan, nil)
	var err error
	switch {
	case s.ends == nil:
		err = s.count(own, f)
	case s.build.byColumn:
		f.placeColumns(&s.out.compressed, own.cells, own.rows)
	default:
		var placer rowPlacer[int]
		ends := s.out.starts[own.rows+1:][:b.rows]
		own.cells[0] = placer.locate(ends, own.cells[0], f, s.plan.selection)
		placer.place(&s.out.compressed, ends, f, s.plan.selection)
	}
	own.rows += b.rows
	return err
}

func (s *sparseSink) count(own *share, f *filler) error {
	var cells int
	if s.build.byColumn {
		cells = f.countColumns(own.cells)
	} else {
		cells = f.count()
		own.cells[0] += cells
	}
	if s.build.counted.Add(int64(cells)) > int64(s.build.limit.maxCells) {
		return s.build.limit.tooManyCells("work in chunks")
	}
	return nil
}

// allocate ends the counting, and turns the counts into places by running sums.
func (s *sparseSink) allocate(advice *hugepage.Advice) {
	lines := len(s.shares[0].cells)
	s.ends = make([]share, len(s.shares))
	rows := 0
	for i := range s.shares {
		count := s.shares[i].rows
		s.shares[i].rows = rows
		rows += count
		s.ends[i] = share{rows: rows, cells: make([]int, lines)}
	}
	starts := make([]int, lines+1)
	cells := 0
	for line := range lines {
		for i, own := range s.shares {
			count := own.cells[line]
			own.cells[line] = cells
			cells += count
			s.ends[i].cells[line] = cells
		}
		starts[line+1] = cells
	}
	if !s.build.byColumn { // the second run finds where each row ends
		starts = hugepage.Uncleared[int](advice, rows+1)
		starts[0] = 0
	}
	s.out.starts = starts
	s.out.indexes = hugepage.Uncleared[int](advice, cells)
	s.out.values = hugepage.Uncleared[float64](advice, cells)
}

// move has nothing to do, since the first run tells the second where each row goes.
func (s *sparseSink) move(to, from, n int) {}

func (s *sparseSink) finish(rows int) { s.out.rows = rows }
