package cross

import (
	"math"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/doubled"
	"github.com/termwise/termwise/fit/internal/qr"
)

// Plain cross-products of dense rows take about a third of the time of a QR.
// Their error in the cell for columns i and j is about ε √(eᵢ eⱼ), where ε is the
// unit roundoff and eⱼ, the exposure, is the sum of the squares of column j as it
// was multiplied. If G is the whole matrix of cross-products, the relative error
// in any variance or sum of squares is then about ε times the amplification
//
//	Σ eⱼ (G⁻¹)ⱼⱼ
//
// Shifting each column by its mean makes the exposure least, and the
// amplification is then the sum of the variance inflation factors. So a column
// of years or of Unix times costs nothing, but its square does.

const (
	// FewestShiftedColumns is the narrowest that plain products are used for.
	// With fewer columns, the QR is as fast as reading the rows.
	FewestShiftedColumns = 12

	// mostShiftedRows bounds a plain sum, whose error grows with its length.
	mostShiftedRows = 1 << 14

	// trialMargin allows for later rows being somewhat worse than the first.
	trialMargin = 2
)

// firstTrial returns how many rows it takes to judge the columns.
func firstTrial(width int) int { return max(512, 2*width) }

// mostAmplification allows some for each column besides, since the columns'
// errors are in different directions and do not add up.
func (p Plan) mostAmplification() float64 {
	const roundoff, leastTolerance, perColumn = 0x1p-53, 1e-13, 10
	return max(p.Tolerance, leastTolerance)/roundoff + perColumn*float64(p.Width)
}

// amplification returns that of the rows of t, given the exposure of each
// column. It is infinite if a column is aliased.
func amplification(t *qr.Triangle, exposure []float64) float64 {
	all := firstColumns(t.Predictors())
	solution := t.Solve(all)
	if len(solution.Kept) < len(all) {
		return math.Inf(1)
	}

	// The response adds (-β, 1)(-β, 1)ᵀ / RSS to the inverse of the predictors' block.
	sum, ofResidual := 0.0, exposure[len(all)]
	for j, unitError := range solution.UnitErrors() {
		sum += exposure[j] * unitError * unitError
		ofResidual += exposure[j] * solution.Coef[j] * solution.Coef[j]
	}
	if ofResidual == 0 { // there is no response
		return sum
	}
	return sum + ofResidual/solution.RSS
}

// firstColumns returns 0, 1, …, n-1.
func firstColumns(n int) []int {
	columns := make([]int, n)
	for j := range columns {
		columns[j] = j
	}
	return columns
}

// shifted sums the plain cross-products of dense rows, less a shift.
type shifted struct {
	gram      *dense.Gram
	shift     []float64
	intercept bool
	rows      int // since the sums were last moved
}

// tryShifting returns an accumulator for the rows that follow those of t, or
// nil if those are too badly conditioned.
func tryShifting(t *qr.Triangle, plan Plan, hasResponse bool) *shifted {
	r := t.Factor()
	shift, exposure := make([]float64, r.Cols), make([]float64, r.Cols)
	first := 0
	if plan.Intercept {
		// The first row of R holds the weighted means, and the others what is left.
		first = 1
		for j := 1; j < r.Cols; j++ {
			shift[j] = r.At(0, j) / r.At(0, 0)
		}
	}
	for i := first; i < r.Rows; i++ {
		for j, v := range r.Row(i) {
			exposure[j] += v * v
		}
	}
	for j, squares := range exposure {
		inRange := squares >= leastSquare && squares <= mostSquare
		if !inRange && j >= first && (j < plan.Width || hasResponse) {
			return nil
		}
	}
	if !(trialMargin*amplification(t, exposure) <= plan.mostAmplification()) {
		return nil
	}
	if !hasResponse {
		shift = shift[:plan.Width]
	}
	return &shifted{gram: dense.NewGram(shift), shift: shift, intercept: plan.Intercept}
}

func (s *shifted) add(x dense.Matrix, y, scale []float64) {
	s.gram.Add(x, y, scale)
	s.rows += x.Rows
}

// moveTo undoes the shift in doubled precision, adds the sums to total, and
// starts them again. It returns the exposure of each column.
//
// With z = x - m, and the intercept as column 0, the sum of xᵢxⱼ is that of
//
//	zᵢzⱼ + mᵢ (zⱼ + mⱼ) + zᵢ mⱼ
func (s *shifted) moveTo(total *sums) (exposure []float64) {
	plain := s.gram.Sums()
	unshifted := doubled.NewVector(plain.Rows) // the sums of zⱼ + mⱼ
	for j, m := range s.shift {
		unshifted.Set(j, doubled.Product(m, plain.At(0, 0)).Plus(doubled.Number{Hi: plain.At(j, 0)}))
	}
	exposure = make([]float64, plain.Rows)
	for i, m := range s.shift {
		row := total.row(i)
		row.Add(doubled.Plain(plain.Row(i)[:i+1]))
		row.AddScaled(doubled.Number{Hi: m}, unshifted.Slice(0, i+1))
		row.AddScaled(doubled.Number{Hi: plain.At(i, 0)}, doubled.Plain(s.shift[:i+1]))
		exposure[i] = plain.At(i, i)
	}
	if s.intercept {
		exposure[0] = 0 // after the shift, the other columns are nearly orthogonal to it
	}
	plain.Clear()
	s.rows = 0
	return exposure
}
