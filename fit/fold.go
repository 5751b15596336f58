package fit

import (
	"errors"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
)

// Accumulator is [modelcols.Accumulator] for the blocks of a frame.
type Accumulator[A any] interface {
	// Add takes in a block of rows, which may be empty. It is reused after the call.
	Add(block *Matrices) error
	// Merge takes in the rows that follow. other is not used again.
	Merge(other A) error
}

// Fold is [Frame.Matrices] a block at a time, for an estimator that streams. It
// makes one pass on all cores, as [modelcols.Fold] does.
//
// If every row has a missing value, the error is diag.ErrNoRows and the
// accumulator comes with it, since a share of the rows may be like that.
func Fold[A Accumulator[A]](mf *Frame, start func() A) (A, error) {
	return fold(mf, start, modelcols.Fold[*checking[A, *modelcols.Matrix]], func(a A, block *SparseMatrices[*modelcols.Matrix]) error {
		return a.Add(denseOf(block))
	})
}

// SparseAccumulator is [modelcols.SparseAccumulator] for the blocks of a frame.
type SparseAccumulator[A any] interface {
	// AddSparse takes in a block of rows, which may be empty. It is reused after the call.
	AddSparse(block *SparseMatrices[*modelcols.SparseBlock]) error
	// Merge takes in the rows that follow. other is not used again.
	Merge(other A) error
}

// FoldSparse is [Fold] over sparse blocks. As with [modelcols.FoldSparse], its cost is
// in proportion to the cells that are not zero.
func FoldSparse[A SparseAccumulator[A]](mf *Frame, start func() A) (A, error) {
	return fold(mf, start, modelcols.FoldSparse[*checking[A, *modelcols.SparseBlock]], A.AddSparse)
}

type merger[A any] interface{ Merge(other A) error }

// fold makes a pass with one of package modelcols' drivers, and gives each block to add once it is checked.
func fold[A merger[A], M solve.Matrix](
	mf *Frame,
	start func() A,
	drive func(*apply.Design, frame.Source, func() *checking[A, M], ...modelcols.Option) (*checking[A, M], error),
	add func(A, *SparseMatrices[M]) error,
) (none A, err error) {
	c, err := mf.newChecker()
	if err != nil {
		return none, err
	}
	if start == nil {
		return none, errors.New("the function that makes accumulators is nil")
	}
	startChecking := func() *checking[A, M] { return &checking[A, M]{checker: c, inner: start(), add: add} }
	all, err := drive(mf.design, mf.data, startChecking, mf.columnOptions()...)
	if err != nil {
		return none, err
	}
	if all.rows == 0 {
		return all.inner, errAllMissing
	}
	return all.inner, nil
}

// checking checks each block on its way to an accumulator.
type checking[A merger[A], M solve.Matrix] struct {
	checker checker
	inner   A
	add     func(A, *SparseMatrices[M]) error
	rows    int
}

func (c *checking[A, M]) Add(columns *modelcols.Output[M]) error {
	block, err := check(c.checker, columns)
	if err != nil {
		return err
	}
	c.rows += block.Len()
	return c.add(c.inner, block)
}

func (c *checking[A, M]) AddSparse(columns *modelcols.Output[M]) error { return c.Add(columns) }

func (c *checking[A, M]) Merge(other *checking[A, M]) error {
	c.rows += other.rows
	return c.inner.Merge(other.inner)
}
