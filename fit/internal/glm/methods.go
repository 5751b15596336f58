package glm

import (
	"math"

	"gonum.org/v1/gonum/floats/scalar"
)

// This file evaluates a user's family or link, row by row through its methods.

func (m Model) evaluateByMethods(r *Rows, y, linear []float64) {
	// No float64 can tell a family how near 1 a probability is. So in the far
	// tails, a family that is binomial as far as can be seen is taken to be so.
	hasTails := m.curve.isForProbabilities() && HasTrials(m.family)
	if hasTails {
		r.binomialTails(m.curve, y, linear)
	}
	for i, v := range linear {
		mean, slope := m.link.Mean(v)
		if hasTails && m.isBinomialTail(mean) {
			continue
		}
		r.Mean[i] = mean
		if hasVanished(mean-y[i]) && hasVanished(slope) && m.linkAccepts(v) {
			r.Deviance[i] = 0
			r.set(i, 0, 0, 0)
			continue
		}
		variance := m.variance(mean)
		if !(variance > 0) || !m.linkAccepts(v) || m.isClamped(y[i], v, mean) {
			r.Deviance[i] = math.NaN()
			continue
		}
		residual := y[i] - mean
		expected := slope / variance * slope
		r.Deviance[i] = m.deviance(y[i], mean)
		r.set(i, slope/variance*residual, expected, expected-residual*m.bend(v, mean, slope, variance))
	}
}

// hasVanished reports whether a mean or a slope is so small that a variance may underflow.
func hasVanished(v float64) bool { return math.Abs(v) < 1e-101 }

// variance is the family's, at the model's theta if it has one.
func (m Model) variance(mean float64) float64 {
	if m.distribution == negativeBinomial {
		return NegativeBinomialVariance(mean, m.parameter)
	}
	return m.family.Variance(mean)
}

// deviance is the family's, at the model's theta if it has one.
func (m Model) deviance(y, mean float64) float64 {
	if m.distribution == negativeBinomial {
		return NegativeBinomialDeviance(y, mean, m.parameter)
	}
	return m.family.Deviance(y, mean)
}

func (m Model) linkAccepts(linear float64) bool {
	bounded, ok := m.link.(interface{ InRange(linear float64) bool })
	return !ok || bounded.InRange(linear)
}

func (m Model) inRangeByMethods(linear float64) bool {
	mean, slope := m.link.Mean(linear)
	if !m.linkAccepts(linear) || !isFinite(mean) || !isFinite(slope) {
		return false
	}
	return m.variance(mean) > 0 && !math.IsNaN(m.deviance(1, mean))
}

// isBinomialTail reports whether a mean is near 0 or 1, and the family has the
// binomial variance and deviance there.
func (m Model) isBinomialTail(mean float64) bool {
	const near, rounding = 1e-6, 1e-9
	if min(mean, 1-mean) > near {
		return false
	}
	return scalar.EqualWithinRel(m.family.Variance(mean), mean*(1-mean), rounding) &&
		scalar.EqualWithinAbs(m.family.Deviance(1, mean), -2*math.Log(mean), rounding) &&
		scalar.EqualWithinAbs(m.family.Deviance(0, mean), -2*math.Log(1-mean), rounding)
}

// isClamped reports whether the link holds a mean at 0 or 1, away from the
// response, though the linear predictor has moved on. The deviance is flat
// there, and a fit that took it at its word would find a false optimum.
func (m Model) isClamped(y, linear, mean float64) bool {
	const atEnd, apart = 1e-12, 1e-8
	if min(math.Abs(mean), math.Abs(1-mean)) > atEnd || math.Abs(y-mean) < apart {
		return false
	}
	return !scalar.EqualWithinAbsOrRel(m.link.Linear(mean), linear, 1e-3, 1e-6)
}

// bend returns the derivative of slope/variance by a central difference. It is
// what the observed weight has beyond the expected one, for a residual of -1.
// Where no difference can be trusted it is 0, which amounts to Fisher scoring.
func (m Model) bend(linear, mean, slope, variance float64) float64 {
	const fraction, attempts, nearby = 1e-5, 3, 1e-3
	rounding := 1e-12
	if HasTrials(m.family) {
		rounding += 1e-15 / (1 - mean)
	}
	step := fraction * min(math.Abs(mean/slope), max(1, math.Abs(linear)))
	for range attempts {
		meanAbove, slopeAbove := m.link.Mean(linear + step)
		meanBelow, slopeBelow := m.link.Mean(linear - step)
		varianceAbove, varianceBelow := m.variance(meanAbove), m.variance(meanBelow)
		if !(math.Abs(varianceAbove-variance) < nearby*variance) { // the edge of the range is near
			step /= 100
			continue
		}
		above, below := slopeAbove/varianceAbove, slopeBelow/varianceBelow
		bend := (above - below) / (2 * step)
		if !isFinite(bend) || scalar.EqualWithinRel(above, below, rounding) {
			return 0
		}
		return bend
	}
	return 0
}
