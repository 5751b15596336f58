package modelcols

import (
	"fmt"
	"unsafe"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/hugepage"
	"github.com/termwise/termwise/internal/stage/eval"
)

// Build returns the columns of a design for all the rows of data, which may
// be none.
func Build(design *apply.Design, data frame.Source, opts ...Option) (*Columns, error) {
	return BuildTo(nil, design, data, opts...)
}

// BuildTo is [Build] with the predictors stored in dst, row by row. dst must
// have capacity for every row of data, dropped or not. If it is nil, memory is
// allocated.
func BuildTo(dst []float64, design *apply.Design, data frame.Source, opts ...Option) (*Columns, error) {
	p, rows, err := compileAndLoad(data, opts, design)
	if err != nil {
		return nil, err
	}
	return only(buildDense(p, rows, dst, newMatrix))
}

// BuildTo32 is [BuildTo] with the predictors, and any parts, rounded to float32.
func BuildTo32(dst []float32, design *apply.Design, data frame.Source, opts ...Option) (*Output[*Matrix32], error) {
	p, rows, err := compileAndLoad(data, opts, design)
	if err != nil {
		return nil, err
	}
	return only(buildDense(p, rows, dst, newMatrix32))
}

// BuildAll is [Build] for several designs, which keep the same rows.
func BuildAll(designs []*apply.Design, data frame.Source, opts ...Option) ([]*Columns, error) {
	p, rows, err := compileAndLoad(data, opts, designs...)
	if err != nil {
		return nil, err
	}
	return buildDense(p, rows, nil, newMatrix)
}

func only[M any](outputs []*Output[M], err error) (*Output[M], error) {
	if err != nil {
		return nil, err
	}
	return outputs[0], nil
}

// compileWith compiles designs for data, by the options of a function that takes designs.
func compileWith(data frame.Source, opts []Option, designs ...*apply.Design) (*plan, error) {
	s, err := designSettings(opts)
	if err != nil {
		return nil, err
	}
	return compileFor(data, s, designs...)
}

func compileAndLoad(data frame.Source, opts []Option, designs ...*apply.Design) (*plan, eval.Rows, error) {
	p, err := compileWith(data, opts, designs...)
	if err != nil {
		return nil, eval.Rows{}, err
	}
	rows, err := p.program.Load(data)
	return p, rows, err
}

// buildDense builds every design of p. dst, if not nil, takes the predictors of
// the only one. empty returns a matrix with no cells, and its storage.
func buildDense[T float64 | float32, M any](p *plan, rows eval.Rows, dst []T, empty func() (M, *dense[T])) ([]*Output[M], error) {
	if err := p.checkDense(rows.Len(), dst != nil, cap(dst)); err != nil {
		return nil, err
	}
	in := space{rows: rows.Len(), advice: new(hugepage.Advice)}
	defer in.advice.Withdraw()
	denseForm := func(m *matrixPlan) (M, sink) {
		matrix, storage := empty()
		if m == p.designs[0].predictors {
			return matrix, newDenseSink(storage, m, in, dst)
		}
		return matrix, newDenseSink(storage, m, in, nil)
	}
	outputs := make([]*Output[M], len(p.designs))
	all := make(sinks, len(p.designs))
	for i := range p.designs {
		outputs[i], all[i] = newOutput(&p.designs[i], in, denseForm)
	}

	rowBytes := p.designs[0].predictors.width * int(unsafe.Sizeof(T(0)))
	kept, err := p.fill(all, rows, denseSegmentRows(rows.Len(), rowBytes), p.buildBlockRows(rows.Len()))
	if err != nil {
		return nil, err
	}
	all.finish(kept.len())
	for _, out := range outputs {
		out.rows = kept
	}
	return outputs, nil
}

// checkDense checks that there is room for dense output. If the caller has a
// buffer for the predictors, they count against its capacity and not the limit.
func (p *plan) checkDense(rows int, buffered bool, capacity int) error {
	allocated := p.width()
	if buffered {
		width := p.designs[0].predictors.width
		if width > 0 && rows > capacity/width {
			return fmt.Errorf("the buffer has room for %d values, too few for %d rows of %d columns", capacity, rows, width)
		}
		allocated -= width
	}
	if !p.fits(rows, allocated) {
		return p.tooManyCells(fmt.Sprintf("for %d rows of %d columns, use sparse output or work in chunks", rows, p.width()))
	}
	return nil
}

// buildBlockRows is the size of a block in building the given number of dense rows.
func (p *plan) buildBlockRows(rows int) int {
	const longTable = 1 << 18
	if rows < longTable {
		return p.blockRows(p.width())
	}
	return eval.LongBlockRows(max(p.width(), p.vectors()))
}

// denseSegmentRows returns the size of a segment in building rows of the given size.
func denseSegmentRows(rows, rowBytes int) int {
	const (
		fewestRows   = 16
		fewestPages  = 4
		mostSegments = 32
	)
	pages := int64(rows) * int64(rowBytes) / hugepage.Size
	if pages < fewestPages {
		return max(min(hugepage.Size/max(rowBytes, 1), eval.SegmentRows), fewestRows)
	}
	// Two cores that meet in a fresh huge page both clear it. So segments are whole
	// pages of the predictors, as nearly as rows allow.
	pagesEach := pages/mostSegments + 1
	return max(int(pagesEach*hugepage.Size/int64(rowBytes)), fewestRows)
}
