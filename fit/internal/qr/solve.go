package qr

import (
	"math"
	"slices"
)

// aliasTolerance decides which columns are aliased.
//
// Write a column as x = Σ cₖxₖ + e, where the xₖ are the columns kept before it
// and e is orthogonal to them. The computed R is exact for columns that each
// differ from the true ones by some δ times their norm. So where e should be
// zero, it comes out as large as
//
//	δ (‖x‖ + Σ |cₖ| ‖xₖ‖)
//
// and x is aliased if ‖e‖ is within that bound for δ = aliasTolerance. The usual
// test, against ‖x‖ alone, misses a small column that is the difference of two
// large ones, unless it is so loose that it rejects polynomials that can be
// fitted well. Neither test depends on the scale of any column.
//
// The value lies between the δ that rounding produces, which grows with the
// number of blocks to at most about 3e-14 at ten million rows, and the 3e-10 of
// the last column of NIST's Filip problem, which must be kept.
const aliasTolerance = 1e-12

// A Solution is the least squares fit of y on some columns of X. Its methods
// do not modify it.
type Solution struct {
	Kept    []int     // the columns that are not aliased, in the order given
	Coef    []float64 // the coefficient of each kept column
	Effects []float64 // Qᵀy for each kept column; the squares are sequential sums of squares
	RSS     float64   // the residual sum of squares

	// The factor R of the kept columns has a positive diagonal. Its column k
	// is stored divided by 2^exp[k], which keeps all that follows in range.
	r       triangular
	inverse triangular // of r
	exp     []int
	norm    []float64 // of the columns of r
}

// Solve fits y on the given columns of X. A column is aliased, and left out, if
// it is zero or within rounding error of a combination of those kept before it.
func (t *Triangle) Solve(columns []int) *Solution {
	s := new(Solution)
	var q reflectors
	work := make([]float64, t.p+1)
	height := 0 // the kept columns of t are zero from this row down

	// The chosen columns of t have the same inner products as those of X, so a
	// second, small QR of them gives the factor of the subset. Leading columns
	// taken in order are triangular already, and need no reflectors.
	for _, j := range columns {
		if j < 0 || j >= t.p {
			panic("qr: column out of range")
		}
		k := len(s.Kept)
		col := work[:max(height, j+1)]
		if len(col) == k {
			continue // the kept columns span all the rows that this one has
		}
		exp := t.normalizedColumn(col, j)
		norm := math.Sqrt(dot(col, col))
		q.apply(col)
		h := newReflector(col, k)

		c := slices.Clone(col[:k+1])
		s.r.solve(c[:k])
		bound := norm
		for i, n := range s.norm {
			bound = math.FMA(math.Abs(c[i]), n, bound)
		}
		if col[k] <= aliasTolerance*bound {
			continue
		}

		// The new column of the inverse is (-c, 1) / ‖e‖.
		c[k] = -1
		scal(c, -1/col[k])
		s.inverse = append(s.inverse, c)
		s.r = append(s.r, slices.Clone(col[:k+1]))
		s.Kept, s.exp, s.norm = append(s.Kept, j), append(s.exp, exp), append(s.norm, norm)
		q, height = append(q, h), len(col)
	}

	exp := t.normalizedColumn(work, t.p)
	q.apply(work)
	effects, residual := work[:len(s.Kept)], work[len(s.Kept):]
	s.Coef = slices.Clone(effects)
	s.r.solve(s.Coef)
	for k := range s.Coef {
		s.Coef[k] = math.Ldexp(s.Coef[k], exp-s.exp[k])
	}
	s.Effects = slices.Clone(effects)
	scalePow2(s.Effects, exp)
	exp += normalize(residual)
	s.RSS = math.Ldexp(dot(residual, residual), 2*exp)
	return s
}

// normalizedColumn fills dst with column j of R divided by 2^exp.
func (t *Triangle) normalizedColumn(dst []float64, j int) (exp int) {
	for i := range j + 1 {
		dst[i] = t.r[t.index(i, j)]
	}
	clear(dst[j+1:])
	return normalize(dst[:j+1])
}

// A reflector is a Householder reflector followed by a change of sign that
// leaves the diagonal positive.
type reflector struct {
	tau, sign float64
	v         []float64
}

// newReflector returns the reflector that annihilates col below row k. It
// leaves the norm of col[k:] in col[k].
func newReflector(col []float64, k int) reflector {
	v := slices.Clone(col[k+1:])
	tau := makeReflector(&col[k], v)
	sign := math.Copysign(1, col[k])
	col[k] *= sign
	return reflector{tau, sign, v}
}

// reflectors is an orthogonal matrix Q. Element k acts from row k down.
type reflectors []reflector

// apply multiplies col by Qᵀ.
func (q reflectors) apply(col []float64) {
	for k, h := range q {
		if h.tau != 0 {
			applyReflector(&col[k], col[k+1:], h.tau, h.v)
		}
		col[k] *= h.sign
	}
}

// InverseR returns the inverse of the factor R of the kept columns, as a new
// row-major upper triangular matrix of order len(s.Kept). Its product with its
// own transpose is (XᵀX)⁻¹.
func (s *Solution) InverseR() []float64 {
	n := len(s.inverse)
	inverse := make([]float64, n*n)
	for j, col := range s.inverse {
		for i, v := range col {
			inverse[i*n+j] = math.Ldexp(v, -s.exp[i])
		}
	}
	return inverse
}

// SolveNormal returns (RᵀR)⁻¹g in a new slice. g has one element for each kept
// column. If they come from a [Gradient], the result is the correction to the
// coefficients at which it was taken.
func (s *Solution) SolveNormal(g []float64) []float64 {
	if len(g) != len(s.r) {
		panic(badShape)
	}
	x := make([]float64, len(g))
	for k, v := range g {
		x[k] = math.Ldexp(v, -s.exp[k])
	}
	s.r.solveTransposed(x)
	s.r.solve(x)
	for k, v := range x {
		x[k] = math.Ldexp(v, -s.exp[k])
	}
	return x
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
	for j, col := range s.r {
		var sum, inverseSum float64
		for i, v := range col {
			sum += math.Abs(v)
			inverseSum = math.FMA(math.Abs(s.inverse[j][i]), s.norm[i], inverseSum)
		}
		norm, inverseNorm = max(norm, sum/s.norm[j]), max(inverseNorm, inverseSum)
	}
	return norm * inverseNorm
}
