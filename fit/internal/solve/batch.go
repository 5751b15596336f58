package solve

import (
	"math"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Batch is a fit's inputs in some rows. The slices that a fit does not have are nil.
type Batch struct {
	Columns  *modelcols.Columns
	X        []float64 // row-major
	Y        []float64
	Weights  []float64 // of precision, times any trials
	Counts   []float64
	Offset   []float64
	Trials   []float64 // if the response is successes and failures
	Clusters []int64
}

// Weight returns the precision weight of row i.
func (b *Batch) Weight(i int) float64 { return at(b.Weights, i, 1) }

// trials returns the weight that the family's likelihood sees in row i. As in
// R, any weight beyond stated trials multiplies that likelihood.
func (b *Batch) trials(i int) float64 { return at(b.Trials, i, b.Weight(i)) }

// Count returns how many observations row i stands for.
func (b *Batch) Count(i int) float64 { return at(b.Counts, i, 1) }

func at(values []float64, i int, byDefault float64) float64 {
	if values == nil {
		return byDefault
	}
	return values[i]
}

// Linear sets dst to the linear predictor, offset included.
func (b *Batch) Linear(dst, coef []float64) {
	qr.MulVec(dst, b.X, coef)
	for i, offset := range b.Offset {
		dst[i] += offset
	}
}

func (b *Batch) blame(t term.Term, i int, err error) error {
	return eval.Blame(t, t, &diag.Error{Row: b.Columns.Rows()[i] + 1, Err: err})
}

func notFinite(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) }
