package solve

import (
	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/modelcols"
)

// Batch is a fit's inputs and design matrix in some rows.
type Batch struct {
	Inputs
	Matrix cross.Rows
}

// Read returns the batch of some columns.
func (r Reader) Read(columns *modelcols.Columns) Batch {
	raw := columns.Predictors.RawMatrix()
	return Batch{Inputs: ReadInputs(r, columns), Matrix: cross.DenseRows(raw.Data, columns.Len(), raw.Cols)}
}

// ReadSparse is [Reader.Read] for a sparse block.
func (r Reader) ReadSparse(columns *modelcols.Output[*modelcols.SparseBlock]) Batch {
	inputs := ReadInputs(r, columns) // first, since it may blank some cells
	return Batch{Inputs: inputs, Matrix: cross.BlockRows(columns.Predictors)}
}

// Check blames a value that cannot be fitted.
func (r Reader) Check(b *Batch) error { return r.CheckInputs(&b.Inputs) }

// Linear sets dst to the linear predictor, offset included.
func (b *Batch) Linear(dst, coef []float64) {
	b.MulVec(dst, coef)
	for i, offset := range b.Offset {
		dst[i] += offset
	}
}
