package glm

import (
	"math"

	"github.com/termwise/termwise/fit/internal/vec"
)

// LogLikelihood returns the log-likelihood of the rows, as R defines it, or NaN
// for a family that has none. It overwrites r.
//
// weights are what the family's own LogLikelihood is given: a binomial row's
// trials, or else its precision weight. What a prior weight has beyond that
// multiplies the row's log-likelihood. Either may be nil, for ones.
func (m Model) LogLikelihood(r *Rows, y, linear, prior, weights []float64, dispersion float64) (sum float64) {
	if m.distribution == ownDistribution {
		return m.ownLogLikelihood(r, y, linear, prior, weights, dispersion)
	}
	saturated, whole := m.Saturated(r, y, prior, weights, dispersion)
	if !whole {
		y, prior = r.roundSuccesses(y, prior, weights)
	}
	return saturated - m.Evaluate(r, y, linear, prior)/(2*dispersion)
}

// ownLogLikelihood asks a user's family for each row. Where the link's mean is
// clamped, it corrects the answer by what the true deviance has beyond that mean's.
func (m Model) ownLogLikelihood(r *Rows, y, linear, prior, weights []float64, dispersion float64) (sum float64) {
	m.Evaluate(r, y, linear, prior)
	for i, v := range y {
		total, weight := at(prior, i), at(weights, i)
		if total == 0 {
			continue
		}
		mean, _ := m.link.Mean(linear[i])
		sum += total / weight * m.family.LogLikelihood(v, mean, weight, dispersion)
		if mean != r.Mean[i] {
			sum -= (r.Deviance[i] - total*m.family.Deviance(v, mean)) / (2 * dispersion)
		}
	}
	return sum
}

// Saturated returns the log-likelihood of means that equal the responses, with
// the arguments of [Model.LogLikelihood]. If exact is true, the log-likelihood
// at any other means is that less their deviance over twice the dispersion.
// It is false for a user's family, and for successes that had to be rounded.
func (m Model) Saturated(r *Rows, y, prior, weights []float64, dispersion float64) (sum float64, exact bool) {
	switch {
	case m.distribution == ownDistribution:
		return math.NaN(), false
	case !HasLikelihood(m.family):
		return math.NaN(), true
	case m.distribution == binomial:
		return saturatedBinomial(y, prior, weights)
	case m.distribution == poisson:
		return weightedSum(prior, len(y), func(i int) float64 { return poissonPeak(y[i]) }), true
	case m.distribution == negativeBinomial:
		return weightedSum(prior, len(y), func(i int) float64 { return NegativeBinomialPeak(y[i], m.parameter) }), true
	}

	// The density at its mean is that for y = 1, over the standard deviation that y brings.
	atOne := m.family.LogLikelihood(1, 1, 1, dispersion)
	if m.distribution == gaussian {
		return weightedSum(prior, len(y), func(i int) float64 {
			weight := at(weights, i)
			return (atOne + math.Log(weight)/2) / weight
		}), true
	}
	halfPower := 1.0
	if m.distribution == inverseGaussian {
		halfPower = 1.5
	}
	logs := sized(&r.constant, len(y))
	vec.Log(logs, y)
	return weightedSum(prior, len(y), func(i int) float64 { return atOne - halfPower*logs[i] }), true
}

// HasLikelihood reports whether a family has a likelihood, and not just a quasi-likelihood.
func HasLikelihood(family Family) bool {
	if IsBuiltin(family) {
		name := family.Name()
		return name != "quasi-poisson" && name != "quasi-binomial" && name != "tweedie"
	}
	return !math.IsNaN(family.LogLikelihood(1, 0.5, 1, 1))
}

// weightedSum returns the sum of prior[i]·value(i) over the rows of positive weight.
func weightedSum(prior []float64, n int, value func(i int) float64) (sum float64) {
	for i := range n {
		if weight := at(prior, i); weight != 0 {
			sum += weight * value(i)
		}
	}
	return sum
}

func saturatedBinomial(y, prior, weights []float64) (sum float64, whole bool) {
	if weights == nil && isBinary(y) {
		return 0, true
	}
	whole = true
	sum = weightedSum(prior, len(y), func(i int) float64 {
		weight := at(weights, i)
		trials, successes := math.RoundToEven(weight), math.RoundToEven(weight*y[i])
		if trials != weight || math.Abs(successes-weight*y[i]) > 1e-15*weight {
			whole = false
		}
		return binomialPeak(successes, trials-successes) / weight
	})
	return sum, whole
}

// roundSuccesses returns the proportions and prior weights of whole successes
// in whole trials, for which R takes the binomial likelihood.
func (r *Rows) roundSuccesses(y, prior, weights []float64) (roundedY, roundedPrior []float64) {
	roundedY = sized(&r.roundedY, len(y))
	roundedPrior = sized(&r.roundedPrior, len(y))
	clear(roundedY)
	clear(roundedPrior)
	for i, v := range y {
		weight := at(weights, i)
		if trials := math.RoundToEven(weight); trials > 0 {
			roundedY[i] = math.RoundToEven(weight*v) / trials
			roundedPrior[i] = at(prior, i) * trials / weight
		}
	}
	return roundedY, roundedPrior
}

// poissonPeak returns y·log(y) - y - log(y!), the log-probability of a Poisson
// count at its mean. The peaks of the other counts are made of it.
func poissonPeak(y float64) float64 {
	if k := int(y); 0 <= k && k < len(smallPeaks) && float64(k) == y {
		return smallPeaks[k]
	}
	return computePoissonPeak(y)
}

var smallPeaks = func() (peaks [256]float64) {
	for k := 1; k < len(peaks); k++ {
		peaks[k] = computePoissonPeak(float64(k))
	}
	return peaks
}()

// computePoissonPeak uses Stirling's series for a large y, where the terms would cancel.
func computePoissonPeak(y float64) float64 {
	if y < asymptotic {
		logFactorial, _ := math.Lgamma(y + 1)
		return y*math.Log(y) - y - logFactorial
	}
	s := 1 / (y * y)
	series := (1.0/12 - s*(1.0/360-s*(1.0/1260-s*(1.0/1680-s/1188)))) / y
	return -math.Log(2*math.Pi*y)/2 - series
}

// asymptotic is the argument from which this package's series for the gamma
// function and its derivatives are exact to rounding.
const asymptotic = 20

func binomialPeak(successes, failures float64) float64 {
	return poissonPeak(successes) + poissonPeak(failures) - poissonPeak(successes+failures)
}
