package glm

import (
	"math"

	"github.com/termwise/termwise/fit/internal/vec"
)

// binomialTails evaluates the binomial family from the logarithms of the
// probabilities of success and of failure, so that neither is 1 less the other.
func (r *Rows) binomialTails(c curve, y, linear []float64) {
	if c == logitCurve {
		r.logistic(y, linear)
	} else {
		r.setMeans(c, linear, false)
		success, failure := &r.success, &r.failure
		for i, yes := range y {
			no := 1 - yes
			r.Deviance[i] = -2 * (yes*success.value[i] + no*failure.value[i])
			r.Score[i] = yes*success.slope[i] + no*failure.slope[i]
			r.Expected[i] = -success.slope[i] * failure.slope[i]
			r.Observed[i] = yes*success.concavity[i] + no*failure.concavity[i]
		}
	}
	r.subtractEntropy(y)
}

// logistic is the kernel of logistic regression. It has no branch, since the
// signs of the linear predictors are as good as random.
func (r *Rows) logistic(y, linear []float64) {
	odds, surprise := r.logisticTails(linear)
	n := len(y)
	mean, deviance, score, expected := r.Mean[:n], r.Deviance[:n], r.Score[:n], r.Expected[:n]
	for i, v := range linear[:n] {
		body := 1 / (1 + odds[i])
		tail := odds[i] * body
		likelier := float64(1 - int64(math.Float64bits(v)>>63)) // the outcome: 1 if v is positive, or else 0
		shortfall := (2*likelier - 1) * tail                    // of the mean from that outcome
		mean[i] = likelier - shortfall
		deviance[i] = 2 * (surprise[i] + (likelier-y[i])*v)
		score[i] = (y[i] - likelier) + shortfall
		expected[i] = body * tail
	}
	copy(r.Observed, expected)
}

// binomialByLogMean is the binomial family under a link that can pass 1.
func (r *Rows) binomialByLogMean(y []float64) {
	logMean := r.success.value
	complement := r.scratch(0)
	logComplement := r.scratch(1)
	vec.Expm1(complement, logMean)
	vec.Scale(complement, -1)
	vec.Log(logComplement, complement) // from 1 up it is not finite, and so neither is the deviance
	for i, yes := range y {
		no := 1 - yes
		odds := r.Mean[i] / complement[i]
		if odds < 1e-4 { // the complement has rounded the mean away
			logComplement[i] = math.Log1p(-r.Mean[i])
		}
		r.Deviance[i] = -2 * (yes*logMean[i] + no*logComplement[i])
		r.Score[i] = yes - no*odds
		r.Expected[i] = odds
		r.Observed[i] = no * odds / complement[i]
	}
	r.subtractEntropy(y)
}

// subtractEntropy turns minus twice the log-likelihood into the deviance, which
// differs from it only for a proportion that is neither 0 nor 1.
func (r *Rows) subtractEntropy(y []float64) {
	if isBinary(y) {
		return
	}
	logYes := r.scratch(0)
	logNo := r.scratch(1)
	for i, yes := range y {
		logNo[i] = -yes
	}
	vec.Log(logYes, y)
	vec.Log1p(logNo, logNo)
	for i, yes := range y {
		if 0 < yes && yes < 1 {
			r.Deviance[i] = max(0, r.Deviance[i]+2*(yes*logYes[i]+(1-yes)*logNo[i]))
		}
	}
}

func isBinary(y []float64) bool {
	for _, v := range y {
		if v*(1-v) != 0 {
			return false
		}
	}
	return true
}
