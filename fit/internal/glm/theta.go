package glm

import "math"

// This file has what depends on the theta of the negative binomial family,
// whose variance is mean + mean²/θ.

// WithTheta returns a negative binomial model with another theta.
func (m Model) WithTheta(theta float64) Model {
	m.parameter = theta
	return m
}

// NegativeBinomialVariance returns the variance at a mean, or the mean itself if that is not positive.
func NegativeBinomialVariance(mean, theta float64) float64 {
	return mean * (1 + max(mean, 0)/theta)
}

// NegativeBinomialDeviance returns the deviance of one count.
func NegativeBinomialDeviance(y, mean, theta float64) float64 {
	ratio := (y + theta) / (mean + theta)
	if y == 0 {
		return 2 * theta * math.Log1p(mean/theta)
	}
	return 2 * (y*Gap(ratio*mean/y) + theta*Gap(ratio))
}

// Gap returns ratio - 1 - log(ratio), as setGaps does for vectors.
func Gap(ratio float64) float64 { return ratio - 1 - math.Log(ratio) }

// NegativeBinomialPeak returns the log-probability of a count that equals its mean.
func NegativeBinomialPeak(y, theta float64) float64 {
	if y == 0 {
		return 0
	}
	return binomialPeak(y, theta) - math.Log1p(y/theta)
}

// ThetaDerivatives returns the derivative of the log-likelihood with respect to
// log θ, and minus its second derivative. r must hold an evaluation of the same
// rows. Unless cross is nil, it gets the derivative of each row's score.
//
// With m = (y + θ)/(mean + θ), the derivative with respect to θ is
//
//	ψ(y + θ) - ψ(θ) - log(1 + y/θ) - gap(m)
//
// For a large θ that is of the order of 1/θ², so the digamma function ψ is taken
// less its logarithm, and the terms of order 1/θ never appear.
func (m Model) ThetaDerivatives(r *Rows, cross, y, linear, prior []float64) (slope, curvature float64) {
	theta := m.parameter
	digammaTheta, trigammaTheta := digammaRemainders(theta)
	for i, mean := range r.Mean {
		if cross != nil {
			cross[i] = 0
		}
		weight := at(prior, i)
		if weight == 0 {
			continue
		}
		if cross != nil {
			cross[i] = r.Score[i] / (1 + theta/mean)
		}
		ratio := (y[i] + theta) / (mean + theta)
		gap := Gap(ratio)
		if ratio == 0 { // the mean has overflowed, as it can under the log link
			gap = linear[i] - math.Log(y[i]+theta) - 1
		}
		digamma, trigamma := digammaRemainders(y[i] + theta)
		first := digamma - digammaTheta - gap
		second := trigamma - trigammaTheta + (ratio-1)*(ratio-1)/(y[i]+theta)
		slope += weight * theta * first
		curvature -= weight * theta * (first + theta*second)
	}
	return slope, curvature
}

// digammaRemainders returns ψ(x) - log x and its derivative, ψ′(x) - 1/x. It
// uses the recurrence ψ(x) = ψ(x + 1) - 1/x to reach the asymptotic series.
func digammaRemainders(x float64) (value, derivative float64) {
	z := x
	for ; z < asymptotic; z++ {
		inverse := 1 / z
		value -= inverse
		derivative += inverse * inverse
	}
	if z != x {
		value += math.Log(z / x)
		derivative += 1/z - 1/x
	}
	s := 1 / (z * z)
	value -= 0.5/z + s*(1.0/12-s*(1.0/120-s*(1.0/252-s*(1.0/240-s/132))))
	derivative += s * (0.5 + (1.0/6-s*(1.0/30-s*(1.0/42-s*(1.0/30-s*5/66))))/z)
	return value, derivative
}
