// Package dist gives the tails of the distributions that tests use. Each is
// computed directly, never as one minus the other, so small ones keep their digits.
package dist

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// chiSquareTail returns P(X > x) for dof degrees of freedom.
func chiSquareTail(x, dof float64) float64 {
	switch {
	case !(dof > 0 && x >= 0):
		return math.NaN()
	case math.IsInf(x, 1):
		return 0
	case dof == 1:
		return math.Erfc(math.Sqrt(x / 2))
	}
	return mathext.GammaIncRegComp(dof/2, x/2)
}

// FTail returns P(F > f). The denominator's degrees of freedom may be infinite.
func FTail(f, numerator, denominator float64) float64 {
	const asGoodAsInfinite = 1e10 // and beyond it the incomplete beta function loses digits
	switch {
	case !(numerator > 0 && denominator > 0 && f >= 0):
		return math.NaN()
	case denominator > asGoodAsInfinite:
		return chiSquareTail(f*numerator, numerator)
	}
	return mathext.RegIncBeta(denominator/2, numerator/2, denominator/(denominator+numerator*f))
}

// TTails returns P(|T| > |t|), for the normal distribution if dof is infinite.
func TTails(t, dof float64) float64 { return FTail(t*t, 1, dof) }

// Critical returns the t for which P(|T| < t) is level. It is NaN unless
// level is between 0 and 1.
func Critical(level, dof float64) float64 {
	if !(0 < level && level < 1 && dof > 0) {
		return math.NaN()
	}
	z := -distuv.UnitNormal.Quantile((1 - level) / 2)
	if dof > 1e5 { // the first terms of Fisher's expansion are exact to rounding here
		return z + z*(z*z+1)/(4*dof) + z*((5*z*z+16)*z*z+3)/(96*dof*dof)
	}
	return -distuv.StudentsT{Sigma: 1, Nu: dof}.Quantile((1 - level) / 2)
}

// PooledDOF returns the denominator's degrees of freedom for the F distribution
// that has the mean of the average of independent squared t statistics, with
// the given degrees of freedom. That mean is infinite if any has 2 or fewer.
// The result is then 2, unless all have the same.
func PooledDOF(dofs []float64) float64 {
	least, most := slices.Min(dofs), slices.Max(dofs)
	switch {
	case !(most-least > 1e-8):
		return least
	case least <= 2:
		return 2
	}
	// The mean of t² is 1 + 2/(dof - 2), so dof - 2 pools as a harmonic mean.
	var sum float64
	for _, dof := range dofs {
		sum += 1 / (dof - 2)
	}
	return 2 + float64(len(dofs))/sum
}
