package glm

import (
	"math"
	"slices"
)

// Model is a family with a link. It is a small immutable value.
type Model struct {
	family Family
	link   Link

	distribution distribution
	parameter    float64 // the power or the theta
	curve        curve
}

// New returns the model of a family and a link. They may be a user's own.
func New(family Family, link Link) Model {
	return Model{
		family:       family,
		link:         link,
		distribution: distributionOf(family),
		parameter:    Parameter(family),
		curve:        curveOf(link),
	}
}

// IsCanonical reports whether the observed weights are known to equal the expected ones.
func (m Model) IsCanonical() bool {
	switch m.distribution {
	case gaussian:
		return m.curve == identityCurve
	case binomial:
		return m.curve == logitCurve
	case poisson:
		return m.curve == logCurve
	case gamma:
		return m.curve == inverseCurve
	case inverseGaussian:
		return m.curve == inverseSquareCurve
	}
	return false
}

// Rows holds what [Model.Evaluate] finds for each row. The zero value is ready
// for use, and a used one is reused without allocating.
//
// The derivatives are with respect to the linear predictor, at dispersion 1.
// All but the mean include the row's prior weight, and are zero if that is.
type Rows struct {
	Mean     []float64
	Deviance []float64
	Score    []float64 // the derivative of the log-likelihood
	Expected []float64 // Fisher's information: the working weight of IRLS
	Observed []float64 // minus the second derivative; it can be zero or negative

	success logarithm // of the mean
	failure logarithm // of 1 - mean
	spare   [3][]float64

	// Inputs that the other methods make for Evaluate.
	constant     []float64
	roundedY     []float64
	roundedPrior []float64
}

// sized gives a vector the length n, with arbitrary contents, and returns it.
func sized(v *[]float64, n int) []float64 {
	*v = slices.Grow((*v)[:0], n)[:n]
	return *v
}

// scratch returns spare vector k, with an element for each row.
func (r *Rows) scratch(k int) []float64 { return sized(&r.spare[k], len(r.Mean)) }

// Evaluate fills r for the responses y at the given linear predictors, and
// returns the total deviance. prior may be nil, for weights of 1.
//
// The deviance is NaN if a row with a positive weight is outside the range of
// the link or the family, or so far out that its numbers overflow. Then r is
// not to be used.
func (m Model) Evaluate(r *Rows, y, linear, prior []float64) (deviance float64) {
	for _, v := range [...]*[]float64{&r.Mean, &r.Deviance, &r.Score, &r.Expected, &r.Observed} {
		sized(v, len(y))
	}
	linear = linear[:len(y)]
	switch {
	case m.distribution == ownDistribution || m.curve == ownCurve:
		m.evaluateByMethods(r, y, linear)
	case m.distribution == gaussian && m.curve == identityCurve:
		r.leastSquares(y, linear)
	case m.distribution == binomial && m.curve.isForProbabilities():
		r.binomialTails(m.curve, y, linear)
	default:
		r.setMeans(m.curve, linear, m.distribution == gaussian)
		m.differentiateByLogMean(r, y)
		if m.curve != logCurve {
			r.applyChainRule()
		}
		if m.IsCanonical() { // the chain rule gives the same, but with cancellation
			copy(r.Observed, r.Expected)
		}
	}
	return r.weigh(prior)
}

// applyChainRule turns derivatives with respect to the logarithm of the mean
// into those with respect to the linear predictor.
func (r *Rows) applyChainRule() {
	for i, slope := range r.success.slope {
		r.Observed[i] = r.Observed[i]*slope*slope + r.Score[i]*r.success.concavity[i]
		r.Expected[i] = r.Expected[i] * slope * slope
		r.Score[i] *= slope
	}
}

// weigh multiplies the rows by their prior weights. It returns the total
// deviance, or NaN if any number is not finite.
func (r *Rows) weigh(prior []float64) float64 {
	n := len(r.Deviance)
	score, expected, observed := r.Score[:n], r.Expected[:n], r.Observed[:n]
	if prior != nil {
		for i, weight := range prior[:n] {
			if weight == 0 { // the row may be out of range, and zero times NaN is NaN
				r.Deviance[i], score[i], expected[i], observed[i] = 0, 0, 0, 0
				continue
			}
			r.Deviance[i] *= weight
			score[i] *= weight
			expected[i] *= weight
			observed[i] *= weight
		}
	}
	var total, others float64
	for i, deviance := range r.Deviance {
		total += deviance
		others += score[i] + expected[i] + observed[i]
	}
	if !isFinite(total + others) {
		return math.NaN()
	}
	return total
}

// Pearson returns the sum of the squared Pearson residuals.
func (r *Rows) Pearson() (sum float64) {
	for i, score := range r.Score {
		if score != 0 {
			sum += score / r.Expected[i] * score
		}
	}
	return sum
}

// InRange reports whether a linear predictor gives a mean strictly inside the family's range.
func (m Model) InRange(linear float64) bool {
	if m.distribution == ownDistribution || m.curve == ownCurve {
		return m.inRangeByMethods(linear)
	}
	switch {
	case !isFinite(linear):
		return false
	case m.distribution == gaussian && m.curve == identityCurve:
		return true
	case m.distribution == gaussian && m.curve == inverseCurve:
		return linear != 0
	case m.curve.exponent() != 0 && linear <= 0:
		return false
	case m.distribution == binomial && m.curve == logCurve:
		return linear < 0
	case m.distribution == binomial && !m.curve.isForProbabilities():
		return Mean(m.link, linear) < 1
	}
	return true
}

// HasEdge reports whether some linear predictors are out of range.
func (m Model) HasEdge() bool { return !m.InRange(-30) || !m.InRange(0) || !m.InRange(30) }

// Barrier returns a model with the same range and a response, whose deviance is
// least at the given linear predictor and rises without bound towards the edge.
// A family's own deviance need not: the inverse Gaussian one is finite at an infinite mean.
func (m Model) Barrier(linear float64) (barrier Model, y float64) {
	const small, large = 1e-9, 1e9
	if m.InRange(small) && m.InRange(large) && !m.InRange(-small) {
		return Model{distribution: poisson, curve: identityCurve}, linear
	}
	return m, Mean(m.link, linear)
}

// DevianceAt returns the deviance of the responses about a single mean, which
// the link need not be able to give. It overwrites r.
func (m Model) DevianceAt(r *Rows, y []float64, mean float64, prior []float64) (deviance float64) {
	var linear float64
	switch m.distribution {
	case ownDistribution:
		for i, response := range y {
			if weight := at(prior, i); weight != 0 && response != mean {
				deviance += weight * m.family.Deviance(response, mean)
			}
		}
		return deviance
	case gaussian:
		m.curve = identityCurve
		linear = mean
	case binomial:
		m.curve = logitCurve
		linear = math.Log(mean / (1 - mean))
	default:
		m.curve = logCurve
		linear = math.Log(mean)
	}
	if math.IsInf(linear, 0) { // an average at the end of the range, where every response must be
		return 0
	}
	constant := sized(&r.constant, len(y))
	for i := range constant {
		constant[i] = linear
	}
	return m.Evaluate(r, y, constant, prior)
}

// DevianceOf is the deviance of [Model.Evaluate], but also for means at an end
// of the family's range, where it may be infinite. It overwrites r.
func (m Model) DevianceOf(r *Rows, y, linear, prior []float64) float64 {
	if deviance := m.Evaluate(r, y, linear, prior); !math.IsNaN(deviance) {
		return deviance
	}
	return weightedSum(prior, len(y), func(i int) float64 {
		mean := Mean(m.link, linear[i])
		switch {
		case mean == y[i]:
			return 0
		case !MeanInRange(m.family, mean):
			return math.NaN()
		}
		return m.deviance(y[i], mean)
	})
}

// at returns weight i, which is 1 if there are no weights.
func at(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}
