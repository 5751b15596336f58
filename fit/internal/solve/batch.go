package solve

import (
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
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
	Prior    []float64 // the weights times the counts
	Offset   []float64
	Trials   []float64 // if the response is successes and failures
	Clusters []int64

	blanked []blankedRow
}

// Weight returns the precision weight of row i.
func (b *Batch) Weight(i int) float64 { return at(b.Weights, i, 1) }

// trials returns the weight that the family's likelihood sees in row i. As in
// R, any weight beyond stated trials multiplies that likelihood.
func (b *Batch) trials(i int) float64 { return at(b.Trials, i, b.Weight(i)) }

// Count returns how many observations row i stands for.
func (b *Batch) Count(i int) float64 { return at(b.Counts, i, 1) }

func (b *Batch) prior(i int) float64 { return at(b.Prior, i, 1) }

func at(values []float64, i int, byDefault float64) float64 {
	if values == nil {
		return byDefault
	}
	return values[i]
}

// Linear sets dst to the linear predictor, offset included.
func (b *Batch) Linear(dst, coef []float64) {
	b.MulVec(dst, coef)
	for i, offset := range b.Offset {
		dst[i] += offset
	}
}

// dropped returns how many of the block's rows were left out for a missing value.
func (b *Batch) dropped() int { return b.Columns.Dropped() }

// atRow returns an error that names row i.
func (b *Batch) atRow(i int, err error) error {
	return &diag.Error{Row: b.Columns.Rows()[i] + 1, Err: err}
}

// blame returns an error that names a term and row i.
func (b *Batch) blame(t term.Term, i int, err error) error { return eval.Blame(t, t, b.atRow(i, err)) }

// A blankedRow is a row of weight 0 whose infinite values were set to zero.
type blankedRow struct {
	index  int
	linear float64 // its linear predictor: infinite for an offset, and NaN for a column
}

// blankInfinite sets the infinite values in rows of weight 0 to zero, such as
// the logarithm of no exposure. Zero times those would spoil every sum.
func (b *Batch) blankInfinite() {
	for i, prior := range b.Prior {
		if prior != 0 {
			continue
		}
		linear := 0.0
		if offset := at(b.Offset, i, 0); notFinite(offset) {
			linear = offset
			b.Offset[i] = 0
		}
		if b.blankRow(i) {
			linear = math.NaN()
		}
		if linear != 0 {
			b.blanked = append(b.blanked, blankedRow{index: i, linear: linear})
		}
	}
}

// RestoreInfinite corrects the result of [Batch.Linear] in the rows of weight 0
// that hold an infinite value, which a fit reads as zero.
func (b *Batch) RestoreInfinite(linear []float64) {
	for _, row := range b.blanked {
		linear[row.index] = row.linear
	}
}

func notFinite(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) }

func allFinite(values []float64) bool { return !slices.ContainsFunc(values, notFinite) }
