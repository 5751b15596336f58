package modelcols

import (
	"errors"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
)

// Accumulator gathers something from rows, such as a sum or a factorization.
// A is the type that implements it.
type Accumulator[A any] interface {
	// Add takes in a block of rows, which may all have been dropped. The block
	// is reused after the call.
	Add(block *Columns) error
	// Merge takes in the rows that follow, or under the option [Accumulators]
	// just other rows. other is not used again.
	Merge(other A) error
}

// SparseAccumulator is an [Accumulator] of sparse blocks.
type SparseAccumulator[A any] interface {
	// AddSparse takes in a block of rows, which may all have been dropped. The
	// block is reused after the call.
	AddSparse(block *Output[*SparseBlock]) error
	// Merge is as for [Accumulator].
	Merge(other A) error
}

// Fold makes one pass over data on all cores, and never holds more than a few
// small blocks of the design matrix. Each stretch of rows goes to an
// accumulator from start, which may be called concurrently. These are merged
// in order, so the result does not depend on the number of cores.
func Fold[A Accumulator[A]](design *apply.Design, data frame.Source, start func() A, opts ...Option) (A, error) {
	f := folding[A, *Matrix]{start: start, add: A.Add, merge: A.Merge, blockRows: (*plan).denseBlockRows, newBuilder: newDenseBuilder}
	return f.run(design, data, opts)
}

// FoldSparse is [Fold] with the predictors and parts as a [SparseBlock]. Its cost is
// in proportion to the cells that are not zero, however many columns there are.
func FoldSparse[A SparseAccumulator[A]](design *apply.Design, data frame.Source, start func() A, opts ...Option) (A, error) {
	f := folding[A, *SparseBlock]{start: start, add: A.AddSparse, merge: A.Merge, blockRows: (*plan).sparseBlockRows, newBuilder: newSparseBuilder}
	return f.run(design, data, opts)
}

// folding is a fold of matrices of type M into accumulators of type A.
type folding[A, M any] struct {
	start      func() A
	add        func(A, *Output[M]) error
	merge      func(A, A) error
	blockRows  func(*plan) int
	newBuilder func(p *plan, rows int) *builder[M]
}

func (f folding[A, M]) run(design *apply.Design, data frame.Source, opts []Option) (A, error) {
	var nothing A
	if f.start == nil {
		return nothing, errors.New("the function that makes accumulators is nil")
	}
	p, err := compileWith(data, opts, design)
	if err != nil {
		return nothing, err
	}

	// Where accumulators are to be few, the first of them serves as the total.
	var total A
	haveTotal := p.accumulators == 0
	if haveTotal {
		total = f.start()
	}
	rows := f.blockRows(p)
	driver := eval.Driver[*builder[M], A]{
		BlockRows: rows,
		Lanes:     p.accumulators,
		NewWorker: func() *builder[M] { return f.newBuilder(p, rows) },
		Start:     func(eval.Rows) (A, error) { return f.start(), nil },
		Add: func(b *builder[M], to A, block eval.Rows) error {
			out, err := b.build(block)
			if err != nil {
				return err
			}
			return f.add(to, out)
		},
		Collect: func(next A) error {
			if haveTotal {
				return f.merge(total, next)
			}
			total = next
			haveTotal = true
			return nil
		},
	}
	if err := driver.Run(p.program.Windows(data)); err != nil {
		return nothing, err
	}
	if !haveTotal { // there were no rows
		total = f.start()
	}
	return total, nil
}

// builder builds the output of one block after another in the same memory, for one goroutine.
type builder[M any] struct {
	block *block
	out   *Output[M]
	sinks sinks
}

func newBuilder[M any](p *plan, rows int, newMatrix form[M]) *builder[M] {
	b := &builder[M]{block: p.newBlock(rows)}
	b.out, b.sinks = newOutput(&p.designs[0], space{rows: rows}, newMatrix)
	return b
}

func (b *builder[M]) build(rows eval.Rows) (*Output[M], error) {
	if err := b.block.load(rows); err != nil {
		return nil, err
	}
	if err := b.sinks.put(b.block, place{}); err != nil {
		return nil, err
	}
	b.sinks.finish(b.block.rows)
	b.out.rows = rowSet{start: rows.First(), end: rows.First() + rows.Len(), dropped: b.block.dropped}
	return b.out, nil
}

func newDenseBuilder(p *plan, rows int) *builder[*Matrix] {
	return newBuilder(p, rows, func(m *matrixPlan) (*Matrix, sink) {
		matrix, storage := newMatrix()
		return matrix, newDenseSink(storage, m, space{rows: rows}, nil)
	})
}

// denseBlockRows returns the rows of a dense block. Accumulators such as a QR
// do best on multiples of 256 rows, even beyond the cache.
func (p *plan) denseBlockRows() int {
	const (
		multiple  = 256
		mostCells = 1 << 19
	)
	rounded := (p.blockRows(p.width()) + multiple - 1) / multiple * multiple
	return max(1, min(rounded, mostCells/max(1, p.width())))
}
