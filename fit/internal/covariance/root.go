// Package covariance computes with the covariance of a fit's coefficients.
//
// A covariance is kept as a root: vectors whose outer products sum to it.
// Variances then come out as sums of squares, which cannot be negative and keep
// twice the digits that the matrix itself would.
package covariance

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/dense"
)

// Root returns a root of the matrix whose lower triangle is in v, with as many
// vectors as its rank, and whether it is finite and positive semi-definite.
//
// It is the Cholesky factor of the correlations, so that the scales of the
// coefficients do not matter.
func Root(v dense.Matrix) (root [][]float64, ok bool) {
	varying, scale, correlations, ok := standardize(v)
	if !ok {
		return nil, false
	}
	factor, ok := definiteFactor(correlations)
	if !ok {
		factor, ok = semidefiniteFactor(correlations)
	}
	if !ok {
		return nil, false
	}
	root = make([][]float64, factor.Cols)
	for c := range root {
		root[c] = make([]float64, v.Rows)
		for k, j := range varying {
			root[c][j] = scale[k] * factor.At(k, c)
		}
	}
	return root, true
}

// standardize returns the coefficients whose variance is not zero, with their
// standard deviations and the lower triangle of their correlations. It fails
// if a variance is negative or anything is not finite.
func standardize(v dense.Matrix) (varying []int, scale []float64, correlations dense.Matrix, ok bool) {
	for j := range v.Rows {
		if variance := v.At(j, j); variance != 0 {
			varying = append(varying, j)
			scale = append(scale, math.Sqrt(variance))
		}
	}
	correlations = dense.New(len(varying), len(varying))
	for a, i := range varying {
		for b, j := range varying[:a+1] {
			correlations.Set(a, b, v.At(i, j)/scale[a]/scale[b])
		}
	}
	return varying, scale, correlations, floats.Norm(correlations.Data, 1) <= math.MaxFloat64
}

// definiteFactor is the fast way, for correlations that are clearly of full rank.
func definiteFactor(correlations dense.Matrix) (dense.Matrix, bool) {
	const clearPivot = 1e-8
	factor := correlations.Clone()
	floor := slices.Repeat([]float64{clearPivot}, factor.Rows)
	return factor, len(dense.CholeskyInOrder(factor, floor)) == 0
}

// semidefiniteFactor is Cholesky's method with pivoting, which stops when only
// rounding is left. It overwrites correlations.
func semidefiniteFactor(correlations dense.Matrix) (dense.Matrix, bool) {
	const roundingPerRow, slack = 2e-15, 1e-8
	n := correlations.Rows
	var pivoted mat.PivotedCholesky
	pivoted.Factorize(symmetric(correlations, upTo(n)), roundingPerRow*float64(n))
	upper := pivoted.RawU()
	factor := dense.New(n, pivoted.Rank())
	for k, i := range pivoted.ColumnPivots(nil) {
		for c := range min(k+1, factor.Cols) {
			factor.Set(i, c, upper.At(c, k))
		}
	}
	dense.AddSquare(correlations, -1, factor)
	return factor, floats.Norm(correlations.Data, math.Inf(1)) <= slack
}

// Repair returns a root of the nearest positive semi-definite matrix to the one
// whose lower triangle is in v: that with its negative eigenvalues set to zero.
// It fails if v is not finite.
func Repair(v dense.Matrix) (root [][]float64, ok bool) {
	// The small variances keep their digits only if the largest are reduced
	// first, and the reduction starts from the last row.
	order := upTo(v.Rows)
	size := func(j int) float64 { return math.Abs(v.At(j, j)) }
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(size(i), size(j)) })
	order = slices.DeleteFunc(order, func(j int) bool { return size(j) == 0 })
	if len(order) == 0 {
		return [][]float64{}, true
	}
	sorted := symmetric(v, order)
	var eigen mat.EigenSym
	if !(floats.Norm(sorted.RawSymmetric().Data, 1) <= math.MaxFloat64) || !eigen.Factorize(sorted, true) {
		return nil, false
	}
	root = [][]float64{}
	vectors := eigen.RawQ()
	for c, value := range eigen.RawValues() {
		if value <= 0 {
			continue
		}
		vector := make([]float64, v.Rows)
		for k, j := range order {
			vector[j] = math.Sqrt(value) * vectors.At(k, c)
		}
		root = append(root, vector)
	}
	return root, true
}

// symmetric returns the given rows and columns of the matrix whose lower triangle is in v.
func symmetric(v dense.Matrix, order []int) *mat.SymDense {
	s := mat.NewSymDense(len(order), nil)
	for a, i := range order {
		for b, j := range order[:a+1] {
			s.SetSym(a, b, v.At(max(i, j), min(i, j)))
		}
	}
	return s
}

func upTo(n int) []int {
	indexes := make([]int, n)
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}
