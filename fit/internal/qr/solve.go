package qr

import (
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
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

// batchCols is how many columns are regressed on the kept ones in one product.
const batchCols = 96

// Solve fits y on the given columns of X. A column is aliased, and left out, if
// it is zero or within rounding error of a combination of those kept before it.
//
// The chosen columns of t have the same inner products as those of X, so a
// second, small QR of them gives the factor of the subset. Leading columns
// taken in order are triangular already, and need no reflectors. The inverse of
// the factor grows with it, and supplies the cₖ of [aliasTolerance].
func (t *Triangle) Solve(columns []int) *Solution {
	most := min(len(columns), t.p+1)
	batch := min(len(columns), batchCols)
	s := selection{
		Solution:   &Solution{triangle: t, factor: dense.New(most, most), inverse: dense.New(most, most)},
		candidates: dense.New(batch, t.p+1),
		weights:    dense.New(batch, most),
	}
	for some := range slices.Chunk(columns, batchCols) {
		s.consider(some)
	}
	rank := len(s.Kept)
	s.factor = s.factor.Slice(0, rank, 0, rank)
	s.inverse = s.inverse.Slice(0, rank, 0, rank)
	s.fitResponse()
	return s.Solution
}

// selection is a Solution whose columns are still being chosen.
type selection struct {
	*Solution
	height int // the kept columns of the triangle are zero from this row down

	// Scratch space, with a row for each column of a batch.
	candidates dense.Matrix // the column, after the reflectors
	weights    dense.Matrix // its coefficients on the kept columns
}

// candidate is a column of the triangle that may be kept.
type candidate struct {
	column          int
	exp             int     // it has been divided by 2^exp
	norm            float64 // after that division
	values, weights []float64
}

// consider keeps those of a batch of columns that are not aliased.
func (s *selection) consider(columns []int) {
	earlier := len(s.Kept)
	batch := make([]candidate, len(columns))
	for i, j := range columns {
		if j < 0 || j >= s.triangle.p {
			panic("qr: column out of range")
		}
		values := s.candidates.Row(i)
		exp, norm := s.reflect(values, j)
		batch[i] = candidate{column: j, exp: exp, norm: norm, values: values, weights: s.weights.Row(i)}
	}

	// Later reflectors leave the top rows alone, so their share of the weights is known.
	s.weights.Clear()
	dense.AddLowerProduct(
		s.weights.Slice(0, len(batch), 0, earlier),
		s.candidates.Slice(0, len(batch), 0, earlier),
		s.inverse.Slice(0, earlier, 0, earlier))
	for _, c := range batch {
		s.reflectors.apply(c.values, earlier)
		for k := earlier; k < len(s.Kept); k++ {
			vec.AddScaled(c.weights, c.values[k], s.inverse.Row(k)[:k+1])
		}
		s.keepUnlessAliased(c)
	}
}

func (s *selection) keepUnlessAliased(c candidate) {
	k := len(s.Kept)
	height := max(s.height, c.column+1)
	if height == k {
		return // the kept columns span all the rows that this one has
	}
	h := newReflector(c.values[:height], k)
	unexplained := c.values[k]
	if s.isAliased(unexplained, c.norm, c.weights) {
		return
	}

	copy(s.factor.Row(k), c.values[:k+1])

	// The new column of R⁻¹ is (-c, 1) / ‖e‖.
	inverse := s.inverse.Row(k)
	vec.AddScaled(inverse, -1/unexplained, c.weights[:k])
	inverse[k] = 1 / unexplained

	s.Kept = append(s.Kept, c.column)
	s.exp = append(s.exp, c.exp)
	s.unscale = append(s.unscale, newPow2(-c.exp))
	s.norm = append(s.norm, c.norm)
	s.reflectors = append(s.reflectors, h)
	s.height = height
}

// fitResponse regresses y on the kept columns.
func (s *selection) fitResponse() {
	y := make([]float64, s.triangle.p+1)
	exp, _ := s.reflect(y, s.triangle.p)
	effects, residual := y[:len(s.Kept)], y[len(s.Kept):]

	s.Coef = s.regress(effects)
	for k, coef := range s.Coef {
		s.Coef[k] = math.Ldexp(coef, exp-s.exp[k])
	}
	s.Effects = slices.Clone(effects)
	newPow2(exp).scale(s.Effects)
	exp += normalize(residual)
	s.RSS = math.Ldexp(vec.Dot(residual, residual), 2*exp)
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

// apply multiplies col by the reflectors from number first on.
func (q reflectors) apply(col []float64, first int) {
	for k := first; k < len(q); k++ {
		h := &q[k]
		if h.tau != 0 {
			applyReflector(&col[k], col[k+1:], h.tau, h.v)
		}
		col[k] *= h.sign
	}
}
