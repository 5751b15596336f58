package fit

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Link relates the mean of a GLM to its linear predictor. It must be monotonic.
//
// A link that holds for only some linear predictors, though Mean is defined
// for others, should also have the method InRange(linear float64) bool.
type Link interface {
	// Name identifies the link in a saved model.
	Name() string
	// Linear returns the linear predictor for a mean.
	Linear(mean float64) float64
	// Mean is the inverse of Linear. It also returns its derivative.
	Mean(linear float64) (mean, slope float64)
}

// Links returns the built-in links.
func Links() []Link {
	return []Link{Identity{}, Log{}, Logit{}, Probit{}, CLogLog{}, Inverse{}, Sqrt{}, InverseSquare{}}
}

// Identity is the link that is the mean itself.
type Identity struct{}

// Name returns "identity".
func (Identity) Name() string { return "identity" }

// Linear implements [Link].
func (Identity) Linear(mean float64) float64 { return mean }

// Mean implements [Link].
func (Identity) Mean(linear float64) (mean, slope float64) { return linear, 1 }

// Log is the link log(mean).
type Log struct{}

// Name returns "log".
func (Log) Name() string { return "log" }

// Linear implements [Link].
func (Log) Linear(mean float64) float64 { return math.Log(mean) }

// Mean implements [Link]. It stays above 1e-100, so that variances do not underflow.
func (Log) Mean(linear float64) (mean, slope float64) {
	mean = max(math.Exp(linear), 1e-100)
	return mean, mean
}

// probability keeps a mean and its slope a rounding error away from the ends
// of their ranges, where the variance would vanish.
func probability(mean, slope float64) (float64, float64) {
	const epsilon = 0x1p-52
	return min(max(mean, epsilon), 1-epsilon), max(slope, epsilon)
}

// Logit is the link log(mean / (1 - mean)). Like [Probit] and [CLogLog], it
// keeps means at least 2⁻⁵² away from 0 and 1.
type Logit struct{}

// Name returns "logit".
func (Logit) Name() string { return "logit" }

// Linear implements [Link].
func (Logit) Linear(mean float64) float64 { return math.Log(mean / (1 - mean)) }

// Mean implements [Link].
func (Logit) Mean(linear float64) (mean, slope float64) {
	odds := math.Exp(min(-linear, 300))
	mean = 1 / (1 + odds)
	return probability(mean, odds*mean*mean)
}

// Probit is the link that is the standard normal quantile of the mean.
type Probit struct{}

// Name returns "probit".
func (Probit) Name() string { return "probit" }

// Linear implements [Link].
func (Probit) Linear(mean float64) float64 {
	if !(0 <= mean && mean <= 1) {
		return math.NaN()
	}
	return distuv.UnitNormal.Quantile(mean)
}

// Mean implements [Link].
func (Probit) Mean(linear float64) (mean, slope float64) {
	return probability(distuv.UnitNormal.CDF(linear), distuv.UnitNormal.Prob(linear))
}

// CLogLog is the link log(-log(1 - mean)).
type CLogLog struct{}

// Name returns "cloglog".
func (CLogLog) Name() string { return "cloglog" }

// Linear implements [Link].
func (CLogLog) Linear(mean float64) float64 { return math.Log(-math.Log1p(-mean)) }

// Mean implements [Link].
func (CLogLog) Mean(linear float64) (mean, slope float64) {
	hazard := math.Exp(min(linear, 300))
	return probability(-math.Expm1(-hazard), hazard*math.Exp(-hazard))
}

// Inverse is the link 1 / mean.
type Inverse struct{}

// Name returns "inverse".
func (Inverse) Name() string { return "inverse" }

// Linear implements [Link].
func (Inverse) Linear(mean float64) float64 { return 1 / mean }

// Mean implements [Link].
func (Inverse) Mean(linear float64) (mean, slope float64) { return 1 / linear, -1 / (linear * linear) }

// Sqrt is the link that is the square root of the mean.
type Sqrt struct{}

// Name returns "sqrt".
func (Sqrt) Name() string { return "sqrt" }

// Linear implements [Link].
func (Sqrt) Linear(mean float64) float64 { return math.Sqrt(mean) }

// Mean implements [Link].
func (Sqrt) Mean(linear float64) (mean, slope float64) { return linear * linear, 2 * linear }

// InRange reports whether a linear predictor is positive.
func (Sqrt) InRange(linear float64) bool { return linear > 0 }

// InverseSquare is the link 1 / mean².
type InverseSquare struct{}

// Name returns "inverse-square".
func (InverseSquare) Name() string { return "inverse-square" }

// Linear implements [Link].
func (InverseSquare) Linear(mean float64) float64 { return 1 / (mean * mean) }

// Mean implements [Link].
func (InverseSquare) Mean(linear float64) (mean, slope float64) {
	mean = 1 / math.Sqrt(linear)
	return mean, -mean * mean * mean / 2
}
