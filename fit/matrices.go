package fit

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/modelcols"
)

// Matrices holds a frame's numbers, in the rows that have no missing value.
// All are finite, and no weight is negative.
type Matrices struct {
	// Columns has the model matrix as its Predictors, whose layout gives the
	// term of each column, and the values of any non-matrix terms.
	*modelcols.Columns

	// These view the response and the non-matrix terms of Columns.
	Y               []float64
	Weights, Counts []float64 // nil unless given
}

// Matrices builds the model matrix and the response in memory.
func (mf *Frame) Matrices() (*Matrices, error) {
	reader, err := solve.NewReader(mf.design, nil)
	if err != nil {
		return nil, err
	}
	columns, err := modelcols.Build(mf.design, mf.data, mf.settings.columnOptions()...)
	if err != nil {
		return nil, err
	}
	if columns.Len() == 0 {
		return nil, errAllMissing
	}
	return check(reader, columns)
}

func check(reader solve.Reader, columns *modelcols.Columns) (*Matrices, error) {
	b := reader.Read(columns)
	if err := reader.Check(&b); err != nil {
		return nil, err
	}
	return &Matrices{columns, b.Y, b.Weights, b.Counts}, nil
}

// Accumulator is [modelcols.Accumulator] for the blocks of a frame.
type Accumulator[A any] interface {
	// Add takes in a block of rows, which may be empty. It is reused after the call.
	Add(block *Matrices) error
	// Merge takes in the rows that follow. other is not used again.
	Merge(other A) error
}

// Fold is [Frame.Matrices] a block at a time, for an estimator that streams. It
// makes one pass on all cores, as [modelcols.Fold] does.
func Fold[A Accumulator[A]](mf *Frame, start func() A) (total A, err error) {
	if mf == nil || mf.design == nil || start == nil {
		return total, errors.New("the frame, or the function that makes accumulators, is nil or empty")
	}
	reader, err := solve.NewReader(mf.design, nil)
	if err != nil {
		return total, err
	}
	all, err := modelcols.Fold(mf.design, mf.data, func() *checking[A] { return &checking[A]{reader: reader, inner: start()} }, mf.settings.columnOptions()...)
	if err == nil && all.rows == 0 {
		err = errAllMissing
	}
	if err != nil {
		return total, err
	}
	return all.inner, nil
}

var errAllMissing = fmt.Errorf("%w: every row has a missing value", diag.ErrNoRows)

// checking checks each block on its way to an accumulator.
type checking[A Accumulator[A]] struct {
	reader solve.Reader
	inner  A
	rows   int
}

func (c *checking[A]) Add(columns *modelcols.Columns) error {
	block, err := check(c.reader, columns)
	if err != nil {
		return err
	}
	c.rows += block.Len()
	return c.inner.Add(block)
}

func (c *checking[A]) Merge(other *checking[A]) error {
	c.rows += other.rows
	return c.inner.Merge(other.inner)
}
