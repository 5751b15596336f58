package fit

import "math"

// Tweedie is the family whose variance is in proportion to the mean to a given
// Power, which is at least 1. Between 1 and 2 it suits amounts that are often
// exactly zero, such as claims or rainfall.
//
// Its density has no closed form, so a fit has no log-likelihood.
type Tweedie struct {
	Power float64
}

// Name returns "tweedie".
func (Tweedie) Name() string { return "tweedie" }

// Parameter returns Power.
func (f Tweedie) Parameter() float64 { return f.Power }

// DefaultLink returns [Log].
func (Tweedie) DefaultLink() Link { return Log{} }

// Check accepts positive responses, and zero if the power is under 2.
func (f Tweedie) Check(y float64) error {
	if f.Power >= 2 {
		return checkPositive(f, y)
	}
	return checkNotNegative(f, y)
}

// Start implements [Family].
func (f Tweedie) Start(y, weight float64) float64 {
	if y == 0 || f.Power == 1 {
		return Poisson{}.Start(y, weight)
	}
	return y
}

// Variance returns the mean to the power. It is negative for a negative mean.
func (f Tweedie) Variance(mean float64) float64 {
	return math.Copysign(math.Pow(math.Abs(mean), f.Power), mean)
}

// Deviance implements [Family].
func (f Tweedie) Deviance(y, mean float64) float64 {
	a, b := 1-f.Power, 2-f.Power
	switch {
	case a == 0:
		return Poisson{}.Deviance(y, mean)
	case b == 0:
		return Gamma{}.Deviance(y, mean)
	case y == 0:
		return 2 * math.Pow(mean, b) / b
	}
	t := math.Log(mean / y)
	return 2 * math.Pow(y, b) * (math.Expm1(b*t)/b - math.Expm1(a*t)/a)
}

// LogLikelihood returns NaN.
func (Tweedie) LogLikelihood(_, _, _, _ float64) float64 { return math.NaN() }

// FixedDispersion returns false.
func (Tweedie) FixedDispersion() bool { return false }
