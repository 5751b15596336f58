package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/glm"
)

// The theta of a negative binomial family is found by Newton's method on the
// profile likelihood of log θ. Each change of theta is a moving step, in which
// the coefficients follow the drift of their score, so near the maximum the two
// converge together and quadratically.

// thetaSums are the derivative of the log-likelihood with respect to log θ, and minus the second.
type thetaSums struct{ Slope, Curvature float64 }

func (t *thetaSums) add(slope, curvature float64) {
	t.Slope += slope
	t.Curvature += curvature
}

// cautiousStep returns a step in log θ that needs no safeguard. It is 0 if theta is not estimated.
func (t thetaSums) cautiousStep() float64 {
	if t.Slope == 0 {
		return 0
	}
	return t.Slope / max(t.Curvature, math.Abs(t.Slope))
}

func newThetaSearch() scalarSearch {
	const firstReach = 1.5
	return newScalarSearch(0, firstReach)
}

// logThetaLimits returns the range in which theta is sought. At its top, the
// variance exceeds the Poisson one by about a millionth.
func (c *search) logThetaLimits() (low, high float64) {
	return math.Log(1e-10), math.Log(1e6 * max(1, c.Known.MeanResponse))
}

// moveTheta reports whether theta has yet to converge. If so, and the
// coefficients are near enough to theirs, it replaces the Newton step by one
// that also moves theta. steady says that they will get no nearer.
func (s *Solver) moveTheta(c *search, found findings, steady bool) bool {
	if !glm.EstimatesTheta(s.config.Family) {
		return false
	}
	tangent, _ := found.Information.solve(found.Drift)
	slope := found.Theta.Slope + floats.Dot(found.Drift, c.Step.Coef)
	curvature := found.Theta.Curvature - floats.Dot(found.Drift, tangent)

	// Rounding in the slope grows with theta, as the likelihood flattens.
	current := c.From.LogTheta
	tolerance := max(10*s.config.Tolerance, 1e3*rounding*math.Exp(current))
	if math.Abs(slope) <= tolerance*curvature {
		if steady {
			c.Step.LogTheta = slope / curvature
			floats.AddScaled(c.Step.Coef, c.Step.LogTheta, tangent)
		}
		return false
	}
	low, high := c.logThetaLimits()
	if slope >= 0 && current >= high-tolerance || slope <= 0 && current <= low+tolerance {
		c.ThetaAtLimit = steady
		return false
	}

	// The bracket of the search relies on the sign of the slope.
	const small = 0.1
	if !steady && c.Last.Decrement > small*math.Abs(slope)*min(1, math.Abs(slope/curvature)) {
		return true
	}
	c.Theta.At = current
	c.Theta = c.Theta.next(slope, curvature)
	step := min(max(c.Theta.At, low), high) - current
	c.aim(movingStep, point{Coef: floats.AddScaledTo(tangent, c.Step.Coef, step, tangent), LogTheta: step})
	return true
}

func (s *Solver) warnOfTheta(c search) {
	if c.From.LogTheta < 0 {
		s.warn(diag.NotConverged, "theta did not converge: it falls towards zero, as it does if nearly every count is zero")
		return
	}
	s.warn(diag.NotConverged, "theta did not converge: it grows without bound, since the counts vary no more than Poisson counts do; use the poisson family")
}
