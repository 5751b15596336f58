package glm

import (
	"math"

	"github.com/termwise/termwise/fit/internal/vec"
)

func (r *Rows) leastSquares(y, linear []float64) {
	for i, mean := range linear {
		residual := y[i] - mean
		r.Mean[i] = mean
		r.set(i, residual, 1, 1)
		r.Deviance[i] = residual * residual
	}
}

// set sets the derivatives of row i.
func (r *Rows) set(i int, score, expected, observed float64) {
	r.Score[i] = score
	r.Expected[i] = expected
	r.Observed[i] = observed
}

// differentiateByLogMean sets the deviance, and the derivatives with respect to
// the logarithm of the mean. For a variance V, the score is (y - mean)·mean/V
// and the expected weight is mean²/V.
func (m Model) differentiateByLogMean(r *Rows, y []float64) {
	switch m.distribution {
	case gaussian:
		r.gaussian(y)
	case binomial:
		r.binomialByLogMean(y)
	case poisson:
		r.poisson(y)
	case gamma:
		r.gamma(y)
	case inverseGaussian:
		r.inverseGaussian(y)
	case tweedie:
		r.tweedie(y, m.parameter)
	case negativeBinomial:
		r.negativeBinomial(y, m.parameter)
	}
}

func (r *Rows) gaussian(y []float64) {
	for i, mean := range r.Mean {
		residual := y[i] - mean
		r.Deviance[i] = residual * residual
		r.set(i, residual*mean, mean*mean, (mean-residual)*mean)
	}
}

func (r *Rows) poisson(y []float64) {
	r.setPoissonDeviance(y, r.Mean, func(i int) float64 { return r.success.value[i] })
	for i, mean := range r.Mean {
		r.Score[i] = y[i] - mean
	}
	copy(r.Expected, r.Mean)
	copy(r.Observed, r.Mean)
}

// setPoissonDeviance sets the deviance to 2y·gap(mean/y), or to 2·mean where y
// is 0. logMean gives the logarithm of a mean that may have underflowed.
func (r *Rows) setPoissonDeviance(y, means []float64, logMean func(i int) float64) {
	ratios := r.scratch(0)
	for i, mean := range means {
		zero := indicator(y[i] == 0)
		ratios[i] = (mean + zero) / (y[i] + zero)
	}
	setGaps(r.Deviance, ratios, func(i int) float64 { return logMean(i) - math.Log(y[i]) })
	for i, mean := range means {
		r.Deviance[i] = 2 * (y[i]*r.Deviance[i] + indicator(y[i] == 0)*mean)
	}
}

// indicator returns 1 or 0. It compiles to no branch, which zeros among counts would defeat.
func indicator(condition bool) float64 {
	n := 0
	if condition {
		n = 1
	}
	return float64(n)
}

// setGaps sets dst to gap(ratio) = ratio - 1 - log(ratio), of which most
// deviances are made. Both parts come from the same rounded ratio, so near 1
// their errors cancel too. logRatio gives the logarithm of a ratio that underflows.
func setGaps(dst, ratios []float64, logRatio func(i int) float64) {
	const tiny = 1e-290
	vec.Log(dst, ratios)
	for i, ratio := range ratios {
		if ratio < tiny {
			dst[i] = logRatio(i)
		}
		dst[i] = ratio - 1 - dst[i]
	}
}

func (r *Rows) gamma(y []float64) {
	ratios := r.scratch(0)
	for i, mean := range r.Mean {
		ratio := y[i] / mean
		ratios[i] = ratio
		r.set(i, ratio-1, 1, ratio)
	}
	setGaps(r.Deviance, ratios, func(i int) float64 { return math.Log(y[i]) - r.success.value[i] })
	vec.Scale(r.Deviance, 2)
}

func (r *Rows) inverseGaussian(y []float64) {
	for i, mean := range r.Mean {
		excess := y[i]/mean - 1
		r.Deviance[i] = excess * excess / y[i]
		r.set(i, excess/mean, 1/mean, (2*excess+1)/mean)
	}
}

// tweedie is for a power other than 1 and 2. With a = 1 - power, b = 2 - power
// and t = log(mean/y), the deviance is 2yᵇ·(expm1(bt)/b - expm1(at)/a). That
// form stays accurate for a mean near y, and for a power near 1 or 2.
func (r *Rows) tweedie(y []float64, power float64) {
	a, b := 1-power, 2-power
	logMean := r.success.value
	size := r.scratch(0) // yᵇ
	growthA := r.scratch(1)
	growthB := r.scratch(2)
	vec.Log(size, y)
	for i, logY := range size {
		t := logMean[i] - logY
		size[i] = b * logY
		growthA[i] = a * t
		growthB[i] = b * t
		r.Expected[i] = b * logMean[i]
	}
	vec.Exp(size, size)
	vec.Exp(r.Expected, r.Expected)
	vec.Exp(r.Observed, growthA)
	vec.Expm1(growthA, growthA)
	vec.Expm1(growthB, growthB)
	for i, expected := range r.Expected {
		if y[i] == 0 {
			r.Deviance[i] = 2 * expected / b
			r.set(i, -expected, expected, b*expected)
			continue
		}
		pull := size[i] * r.Observed[i] // y·meanᵃ
		r.Deviance[i] = max(0, 2*size[i]*(growthB[i]/b-growthA[i]/a))
		r.set(i, pull-expected, expected, b*expected-a*pull)
	}
}

// negativeBinomial writes the deviance as a sum of two parts that are never
// negative. With the ratio m = (y + θ)/(mean + θ), they are the Poisson
// deviance about m·mean, and 2θ·gap(m).
func (r *Rows) negativeBinomial(y []float64, theta float64) {
	ratios := r.scratch(1)
	adjusted := r.scratch(2)
	for i, mean := range r.Mean {
		share := 1 / (1 + theta/mean) // mean/(mean + θ), also if the mean overflows
		rest := theta / (mean + theta)
		ratios[i] = (y[i] + theta) / (mean + theta)
		adjusted[i] = (y[i] + theta) * share
		r.set(i, y[i]*rest-theta*share, theta*share, adjusted[i]*rest)
	}
	logMean := r.success.value
	r.setPoissonDeviance(y, adjusted, func(i int) float64 { return logMean[i] + math.Log(ratios[i]) })
	gaps := r.scratch(0)
	setGaps(gaps, ratios, func(i int) float64 { return math.Log(y[i]+theta) - logMean[i] })
	vec.AddScaled(r.Deviance, 2*theta, gaps)
}
