package solve

import (
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Inputs are what a fit reads in some rows beside the design matrix, as views
// of the columns where they can be. The slices that a fit does not have are nil.
type Inputs struct {
	Y        []float64 // nil if the response has several columns that are not a pair
	Weights  []float64 // of precision, times any trials
	Counts   []float64
	Prior    []float64 // the weights times the counts
	Offset   []float64
	Trials   []float64 // if the response is successes and failures
	Clusters [][]int32 // for each way of clustering, the code of each row

	rows       rowNumbers
	response   *modelcols.Matrix
	auxiliary  []modelcols.Auxiliary
	predictors cells
	parts      []cells // of all the non-matrix terms, in order
	blanked    []blankedRow
}

// rowNumbers is the part of a modelcols.Output that says which rows it has.
type rowNumbers interface {
	Len() int
	Dropped() int
	Rows() []int
	RowRange() (start, end int)
}

// Weight returns the precision weight of row i.
func (in *Inputs) Weight(i int) float64 { return at(in.Weights, i, 1) }

// Count returns how many observations row i stands for.
func (in *Inputs) Count(i int) float64 { return at(in.Counts, i, 1) }

func (in *Inputs) prior(i int) float64 { return at(in.Prior, i, 1) }

func at(values []float64, i int, byDefault float64) float64 {
	if values == nil {
		return byDefault
	}
	return values[i]
}

// Rows returns the table's number for each row, counted from 0.
func (in *Inputs) Rows() []int { return in.rows.Rows() }

// dropped returns how many of the block's rows were left out for a missing value.
func (in *Inputs) dropped() int { return in.rows.Dropped() }

// atRow returns an error that names row i.
func (in *Inputs) atRow(i int, err error) error {
	return &diag.Error{Row: in.rows.Rows()[i] + 1, Err: err}
}

// blame returns an error that names a term and row i.
func (in *Inputs) blame(t term.Term, i int, err error) error {
	return eval.Blame(t, t, in.atRow(i, err))
}

// A blankedRow is a row of weight 0 whose infinite values were set to zero.
type blankedRow struct {
	index  int
	linear float64 // its linear predictor: infinite for an offset, and NaN for a column
}

// blankInfinite sets the infinite values in rows of weight 0 to zero, such as
// the logarithm of no exposure. Zero times those would spoil every sum.
func (in *Inputs) blankInfinite() {
	for i, prior := range in.Prior {
		if prior != 0 {
			continue
		}
		linear := 0.0
		if offset := at(in.Offset, i, 0); notFinite(offset) {
			linear = offset
			in.blankOffsets(i)
		}
		if in.predictors.blankRow(i) {
			linear = math.NaN()
		}
		for _, part := range in.parts {
			part.blankRow(i)
		}
		if linear != 0 {
			in.blanked = append(in.blanked, blankedRow{index: i, linear: linear})
		}
	}
}

// blankOffsets sets the offsets of row i to zero, both each and their sum.
func (in *Inputs) blankOffsets(i int) {
	in.Offset[i] = 0
	for _, a := range in.auxiliary {
		if a.Term.Role() == term.OffsetRole {
			a.Factors[0].Numbers[0][i] = 0
		}
	}
}

// RestoreInfinite corrects the result of [Batch.Linear] in the rows of weight 0
// that hold an infinite value, which a fit reads as zero.
func (in *Inputs) RestoreInfinite(linear []float64) {
	for _, row := range in.blanked {
		linear[row.index] = row.linear
	}
}

func notFinite(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) }

func allFinite(values []float64) bool { return !slices.ContainsFunc(values, notFinite) }
