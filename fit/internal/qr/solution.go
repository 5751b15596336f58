package qr

import (
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
)

// A Solution is the least squares fit of y on some columns of X. Its methods
// do not modify it. Some read the triangle, which must not have changed.
type Solution struct {
	Kept    []int     // the columns that are not aliased, in the order given
	Coef    []float64 // the coefficient of each kept column
	Effects []float64 // Qᵀy for each kept column; the squares are sequential sums of squares
	RSS     float64   // the residual sum of squares

	// The R of the kept columns has a positive diagonal. Its column k is row k
	// of factor, divided by 2^exp[k], which keeps all that follows in range.
	factor  dense.Matrix
	inverse dense.Matrix // of factor
	exp     []int
	unscale []pow2    // 2^-exp
	norm    []float64 // of the rows of factor

	triangle   *Triangle
	reflectors reflectors // one for each kept column
}

// reflect sets dst to Qᵀ times column j of the triangle, divided by 2^exp. The
// first elements are the effects of the kept columns, and the others have the
// length of the residual.
func (s *Solution) reflect(dst []float64, j int) (exp int, norm float64) {
	s.triangle.column(dst, j)
	clear(dst[j+1:])
	exp = normalize(dst[:j+1])
	norm = math.Sqrt(vec.Dot(dst[:j+1], dst))
	s.reflectors.apply(dst, 0)
	return exp, norm
}

// regress returns the coefficients of the rows of factor that give the effects.
func (s *Solution) regress(effects []float64) []float64 {
	coef := slices.Clone(effects)
	n := len(coef)
	for n > 0 && coef[n-1] == 0 { // as for the columns that follow an aliased one
		n--
	}
	dense.SolveVec(s.factor.Slice(0, n, 0, n).T(), coef[:n])
	return coef
}

// isAliased applies [aliasTolerance] to a column of the given norm, which the
// rows of factor explain with the given weights, except for a length unexplained.
func (s *Solution) isAliased(unexplained, norm float64, weights []float64) bool {
	bound := norm
	for k, keptNorm := range s.norm {
		bound += math.Abs(weights[k]) * keptNorm
	}
	return unexplained <= aliasTolerance*bound
}

// Explain regresses column j of X on the kept columns. It returns a weight for
// each, and whether column j would be aliased if it followed them. A weight is
// zero if its column's share is no more than rounding could have made.
func (s *Solution) Explain(j int) (weights []float64, aliased bool) {
	const negligible = 1e-9
	column := make([]float64, s.triangle.p+1)
	exp, norm := s.reflect(column, j)
	weights = s.regress(column[:len(s.Kept)])
	residual := column[len(s.Kept):]
	aliased = s.isAliased(math.Sqrt(vec.Dot(residual, residual)), norm, weights)
	for k, weight := range weights {
		weights[k] = math.Ldexp(weight, exp-s.exp[k])
		if !(math.Abs(weight)*s.norm[k] > negligible*norm) || math.IsInf(weights[k], 0) {
			weights[k] = 0
		}
	}
	return weights, aliased
}

// InverseR returns the inverse of the factor R of the kept columns, as a new
// row-major upper triangular matrix of order len(s.Kept). Its product with its
// own transpose is (XᵀX)⁻¹.
func (s *Solution) InverseR() []float64 {
	n := len(s.Kept)
	inverse := dense.New(n, n)
	inverse.CopyFrom(s.inverse.T())
	for k := range n {
		s.unscale[k].scale(inverse.Row(k))
	}
	return inverse.Data
}

// Root returns the columns of R⁻¹, each spread over the given number of columns
// of X, with zeros for those that are not kept. The sum of their outer products
// is (XᵀX)⁻¹.
func (s *Solution) Root(width int) [][]float64 {
	all := dense.New(len(s.Kept), width)
	root := make([][]float64, all.Rows)
	for c := range root {
		root[c] = slices.Clip(all.Row(c))
		for k, v := range s.inverse.Row(c)[:c+1] {
			root[c][s.Kept[k]] = s.unscale[k].times(v)
		}
	}
	return root
}

// UnitErrors returns, for each kept column, the standard error of its
// coefficient if that of a row is 1. They are the norms of the rows of R⁻¹.
func (s *Solution) UnitErrors() []float64 {
	errors := make([]float64, len(s.Kept))
	for c := range errors {
		for k, v := range s.inverse.Row(c)[:c+1] {
			errors[k] += v * v
		}
	}
	for k, squares := range errors {
		errors[k] = s.unscale[k].times(math.Sqrt(squares))
	}
	return errors
}

// SolveNormal returns (RᵀR)⁻¹g in a new slice. g has one element for each kept
// column. If it is Xᵀr for some residuals r, the result is the correction to the
// coefficients that left them.
func (s *Solution) SolveNormal(g []float64) []float64 {
	x := slices.Clone(g)
	s.unscaleColumns(x)
	dense.SolveVec(s.factor, x)
	dense.SolveVec(s.factor.T(), x)
	s.unscaleColumns(x)
	return x
}

// unscaleColumns divides the element for each kept column by 2^exp.
func (s *Solution) unscaleColumns(x []float64) {
	if len(x) != len(s.Kept) {
		panic(badShape)
	}
	for k, v := range x {
		x[k] = s.unscale[k].times(v)
	}
}

// Size returns the sum of the norms of the kept columns, each times its
// coefficient. It bounds the norm of their combination, and so its rounding.
// coef has an element for every column, kept or not.
func (s *Solution) Size(coef []float64) (size float64) {
	for k, j := range s.Kept {
		size += math.Ldexp(math.Abs(coef[j])*s.norm[k], s.exp[k])
	}
	return size
}

// Condition estimates the condition number of the k kept columns, each scaled to
// unit norm. It is the 1-norm condition number of their R, which is within a
// factor of k of the 2-norm one, and usually much closer. It is 1 if k is 0.
func (s *Solution) Condition() float64 {
	norm, inverseNorm := 1.0, 1.0
	for j := range s.Kept {
		inverse := s.inverse.Row(j)
		var sum, inverseSum float64
		for i, v := range s.factor.Row(j)[:j+1] {
			sum += math.Abs(v)
			inverseSum += math.Abs(inverse[i]) * s.norm[i]
		}
		norm = max(norm, sum/s.norm[j])
		inverseNorm = max(inverseNorm, inverseSum)
	}
	return norm * inverseNorm
}
