package glm

import (
	"math"

	"github.com/termwise/termwise/fit/internal/vec"
)

// A curve is the inverse of a built-in link.
type curve uint8

const (
	ownCurve curve = iota // a user's link
	logCurve
	identityCurve
	sqrtCurve
	inverseCurve
	inverseSquareCurve
	logitCurve
	probitCurve
	cLogLogCurve
)

func curveOf(link Link) curve {
	switch builtinName(link) {
	case "log":
		return logCurve
	case "identity":
		return identityCurve
	case "sqrt":
		return sqrtCurve
	case "inverse":
		return inverseCurve
	case "inverse-square":
		return inverseSquareCurve
	case "logit":
		return logitCurve
	case "probit":
		return probitCurve
	case "cloglog":
		return cLogLogCurve
	}
	return ownCurve
}

func (c curve) isForProbabilities() bool {
	return c == logitCurve || c == probitCurve || c == cLogLogCurve
}

// exponent returns k if the mean is the linear predictor to the power k, and otherwise 0.
func (c curve) exponent() float64 {
	switch c {
	case identityCurve:
		return 1
	case sqrtCurve:
		return 2
	case inverseCurve:
		return -1
	case inverseSquareCurve:
		return -0.5
	}
	return 0
}

// power returns the linear predictor to the curve's exponent.
func (c curve) power(linear float64) float64 {
	switch c {
	case sqrtCurve:
		return linear * linear
	case inverseCurve:
		return 1 / linear
	case inverseSquareCurve:
		return 1 / math.Sqrt(linear)
	}
	return linear
}

// Mean returns the mean for a linear predictor. Unlike the built-in links' own
// method, it goes all the way to 0 and 1.
func Mean(link Link, linear float64) float64 {
	switch c := curveOf(link); c {
	case ownCurve:
		mean, _ := link.Mean(linear)
		return mean
	case logCurve:
		return math.Exp(linear)
	case logitCurve:
		return 1 / (1 + math.Exp(-linear))
	case probitCurve:
		return math.Erfc(-linear/math.Sqrt2) / 2
	case cLogLogCurve:
		return -math.Expm1(-math.Exp(linear))
	default:
		return c.power(linear)
	}
}

// Linear sets dst to the linear predictor of each mean, which is infinite or
// NaN if the link cannot give that mean. dst may be means itself.
func (m Model) Linear(dst, means []float64) {
	switch m.curve {
	case logCurve:
		vec.Log(dst, means)
	case logitCurve:
		for i, mean := range means {
			dst[i] = mean / (1 - mean)
		}
		vec.Log(dst, dst)
	case identityCurve:
		copy(dst, means)
	case inverseCurve:
		for i, mean := range means {
			dst[i] = 1 / mean
		}
	default:
		for i, mean := range means {
			dst[i] = m.link.Linear(mean)
		}
	}
}

// logarithm holds, for each row, the logarithm of a function of the linear predictor.
type logarithm struct {
	value     []float64
	slope     []float64 // its derivative
	concavity []float64 // minus its second derivative
}

func (l *logarithm) resize(n int) {
	sized(&l.value, n)
	sized(&l.slope, n)
	sized(&l.concavity, n)
}

func (l *logarithm) set(i int, value, slope, concavity float64) {
	l.value[i] = value
	l.slope[i] = slope
	l.concavity[i] = concavity
}

// setMeans sets the means and their logarithms. A link for probabilities also
// sets the logarithms of their complements. The log link leaves out the
// derivatives, which are 1 and 0.
func (r *Rows) setMeans(c curve, linear []float64, allowNegative bool) {
	r.success.resize(len(linear))
	if c.isForProbabilities() {
		r.failure.resize(len(linear))
	}
	switch c {
	case logCurve:
		vec.Exp(r.Mean, linear)
		copy(r.success.value, linear)
	case logitCurve:
		r.setLogistic(linear)
	case probitCurve:
		r.setNormal(linear)
	case cLogLogCurve:
		r.setExtremeValue(linear)
	default:
		r.setPowers(c, linear, allowNegative && c == inverseCurve)
	}
}

// setPowers marks a linear predictor that is out of range by a slope of NaN.
func (r *Rows) setPowers(c curve, linear []float64, allowNegative bool) {
	exponent := c.exponent()
	for i, v := range linear {
		r.Mean[i] = c.power(v)
		slope := exponent / v
		if v <= 0 && !allowNegative {
			slope = math.NaN()
		}
		r.success.slope[i] = slope
		r.success.concavity[i] = slope / v
	}
	vec.Log(r.success.value, r.Mean)
}

// sides returns the logarithms of the likelier and of the rarer outcome, for a
// link that is symmetric about zero, and the sign of the former's slope.
func (r *Rows) sides(linear float64) (likely, rare *logarithm, sign float64) {
	if linear < 0 {
		return &r.failure, &r.success, -1
	}
	return &r.success, &r.failure, 1
}

// logisticTails returns, for each linear predictor, the odds of the rarer
// outcome and minus the logarithm of the probability of the likelier one.
func (r *Rows) logisticTails(linear []float64) (odds, surprise []float64) {
	odds = r.scratch(0)
	surprise = r.scratch(1)
	for i, v := range linear {
		odds[i] = -math.Abs(v)
	}
	vec.Exp(odds, odds)
	vec.Log1p(surprise, odds)
	return odds, surprise
}

func (r *Rows) setLogistic(linear []float64) {
	odds, surprise := r.logisticTails(linear)
	for i, v := range linear {
		body := 1 / (1 + odds[i])
		tail := odds[i] * body
		likely, rare, sign := r.sides(v)
		likely.set(i, -surprise[i], sign*tail, body*tail)
		rare.set(i, -surprise[i]-math.Abs(v), -sign*body, body*tail)
	}
	vec.Exp(r.Mean, r.success.value)
}

// setNormal works from the hazard of the rarer outcome, which is the density
// over the tail probability and stays in range when both of those underflow.
func (r *Rows) setNormal(linear []float64) {
	const logRootTwoPi = 0.918938533204672741780329736406
	density := r.scratch(0)
	for i, v := range linear {
		density[i] = -v*v/2 - logRootTwoPi
	}
	vec.Exp(density, density)

	// These two hold the arguments of the logarithms that are taken below.
	logHazard := r.scratch(1)
	logBody := r.scratch(2)
	for i, v := range linear {
		distance := math.Abs(v)
		tail := math.Erfc(distance/math.Sqrt2) / 2
		excess := hazardExcess(distance, density[i], tail)
		hazard := distance + excess
		bodySlope := density[i] / (1 - tail)
		likely, rare, sign := r.sides(v)
		likely.set(i, 0, sign*bodySlope, bodySlope*(bodySlope+distance))
		rare.set(i, 0, -sign*hazard, hazard*excess)
		logHazard[i] = hazard
		logBody[i] = -tail
	}
	vec.Log(logHazard, logHazard)
	vec.Log1p(logBody, logBody)
	for i, v := range linear {
		likely, rare, _ := r.sides(v)
		likely.value[i] = logBody[i]
		rare.value[i] = -v*v/2 - logRootTwoPi - logHazard[i]
	}
	vec.Exp(r.Mean, r.success.value)
}

// hazardExcess returns the normal hazard at x ≥ 0, less x. Far out it uses
// Laplace's continued fraction, 1/(x + 2/(x + 3/(x + …))).
func hazardExcess(x, density, tail float64) float64 {
	const farOut, terms = 8, 24
	if x < farOut {
		return density/tail - x
	}
	excess := 0.0
	for k := float64(terms); k > 0; k-- {
		excess = k / (x + excess)
	}
	return excess
}

// setExtremeValue is for the complementary log-log link, under which the
// probability of failure is exp(-h), with the hazard h = exp(linear).
func (r *Rows) setExtremeValue(linear []float64) {
	const (
		highest     = 700  // the hazard stays finite, so that zero times it is zero
		smallHazard = 1e-4 // below it, series take the place of differences that cancel
	)
	hazards := r.scratch(0)
	survival := r.scratch(1)
	for i, v := range linear {
		hazards[i] = min(v, highest)
	}
	vec.Exp(hazards, hazards)
	for i, h := range hazards {
		r.failure.set(i, -h, -h, h)
	}
	vec.Exp(survival, r.failure.value)
	vec.Expm1(r.Mean, r.failure.value)
	vec.Scale(r.Mean, -1)
	vec.Log(r.success.value, r.Mean)
	for i, h := range hazards {
		if h < smallHazard {
			slope := 1 - h/2 + h*h/12
			r.success.set(i, linear[i]-h/2+h*h/24, slope, slope*(h/2+h*h/12))
			continue
		}
		value := r.success.value[i]
		if s := survival[i]; s < smallHazard {
			value = math.Log1p(-s)
		}
		slope := h * survival[i] / r.Mean[i]
		r.success.set(i, value, slope, slope*(h+slope-1))
	}
}
