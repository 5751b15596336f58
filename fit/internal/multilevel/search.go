package multilevel

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/dense"
)

// The search is a trust-region Newton method, in rounds.
//
// A round makes a chart at the current point, and finds the Hessian there by
// differences of the exact gradient. It then steps, and updates the Hessian from
// each step, until it can gain no more or its model of the criterion is stale.
// The search ends when a round with a fresh Hessian finds nothing to gain. That
// also rules out a saddle, where a method that follows the gradient would stop:
// the gradient vanishes at a variance of zero whether or not zero is best.

// criterion is minus twice a log-likelihood, as a function of a point.
type criterion interface {
	// evaluate reports false where the criterion has no value.
	evaluate(at point) (evaluation, bool)
}

type evaluation struct {
	value    float64
	noise    float64 // about the rounding error of the value
	gradient point
	// covariance is that of β, if the criterion finds β itself.
	covariance dense.Matrix
}

const (
	// roundingError is the relative error of a long sum, with some room.
	roundingError = 2e-15
	// leastGain is the decrease that is not worth a step.
	leastGain = 1e-12
	// sameValue is the difference in the criterion that no inference can see.
	sameValue = 1e-9
	// convergedWithin is how far above its minimum a converged criterion may be.
	convergedWithin = 1e-7

	defaultRounds = 100
)

// search is a minimization from one start.
type search struct {
	criterion criterion
	blocks    []block
	rounds    int // the most that it may make
	// trusted, unless it is 0, is the longest axis at which a further start may end.
	trusted float64
	work    float64 // of one evaluation, as [system.work] counts it
}

// optimum is where a search ended.
type optimum struct {
	chart      chart // whose origin is the point
	evaluation evaluation
	hessian    *mat.SymDense
	// covarianceSlopes has the derivative of the covariance in each coordinate.
	covarianceSlopes [][]float64
	converged        bool
}

// minimize reports false if the criterion has no value at the start.
func (s search) minimize(start point) (optimum, bool) {
	var best optimum
	at := start
	settled := false
	for made := 0; ; made++ {
		// An evaluation that is this cheap is worth making twice, for three more digits.
		// So is one that is this noisy, or the Hessian would have fewer than three.
		const cheap, noisy = 3e5, 1e-6
		central := settled && (s.work < cheap || best.relativeNoise() > noisy)
		round, ok := s.differentiate(newChart(s.blocks, at), central, best.relativeNoise())
		if !ok {
			// The search has come to the edge of where the criterion can be computed.
			return best, best.hessian != nil
		}
		best = round
		if made == s.rounds {
			return best, true
		}

		end := s.descend(round)
		noise := round.evaluation.noise
		if settled && end.gain <= 2*(sameValue+noise) {
			model, ok := round.model()
			best.converged = ok && model.remaining() <= convergedWithin+noise
			return best, true
		}
		at = end.point
		settled = end.settled
		if settled {
			at = s.flatten(at, round.evaluation.value-end.gain+noise)
		}
	}
}

// model returns the quadratic model at the optimum.
func (o optimum) model() (*quadratic, bool) {
	return newQuadratic(o.chart.gradient(o.evaluation.gradient), o.hessian)
}

// relativeNoise returns the rounding error of the criterion over its greatest
// curvature, or 0 before the first round.
func (o optimum) relativeNoise() float64 {
	curvature := 1.0
	for i := range o.chart.size() {
		curvature = max(curvature, o.hessian.At(i, i))
	}
	return o.evaluation.noise / curvature
}

// differentiate evaluates the criterion at the origin of a chart, and takes forward
// or central differences there. The origin is the last point that it evaluates.
//
// Where the relative noise is large, the step balances it against the error of the formula.
func (s search) differentiate(c chart, central bool, noise float64) (optimum, bool) {
	const longestStep = 0.05
	n := c.size()
	step, sides := max(1e-5, math.Sqrt(noise)), []float64{1}
	if central {
		step, sides = max(1e-4, math.Cbrt(noise)), []float64{1, -1}
	}
	step = min(step, longestStep)
	around := make([][]evaluation, n)
	for i := range n {
		for _, side := range sides {
			x := make([]float64, n)
			x[i] = side * step
			moved, ok := s.criterion.evaluate(c.point(x))
			if !ok {
				return optimum{}, false
			}
			around[i] = append(around[i], moved)
		}
	}
	origin, ok := s.criterion.evaluate(c.origin)
	if !ok {
		return optimum{}, false
	}

	o := optimum{chart: c, evaluation: origin, hessian: mat.NewSymDense(n, nil)}
	distance := step * float64(len(sides))
	for i, moved := range around {
		ahead, behind := moved[0], origin
		if central {
			behind = moved[1]
		}
		for j, slope := range slopesBetween(c.gradient(behind.gradient), c.gradient(ahead.gradient), distance) {
			// A cell off the diagonal is met twice, and gets the mean.
			if j != i {
				slope /= 2
			}
			o.hessian.SetSym(i, j, o.hessian.At(i, j)+slope)
		}
		o.covarianceSlopes = append(o.covarianceSlopes, slopesBetween(behind.covariance.Data, ahead.covariance.Data, distance))
	}
	return o, true
}

func slopesBetween(from, to []float64, distance float64) []float64 {
	slopes := floats.SubTo(make([]float64, len(to)), to, from)
	floats.Scale(1/distance, slopes)
	return slopes
}

// descent is the outcome of a round.
type descent struct {
	point   point
	gain    float64
	settled bool // whether the round's model saw no more to gain
}

// descend makes the steps of one round.
func (s search) descend(from optimum) descent {
	const (
		mostSteps    = 60
		farthest     = 3 // beyond this, the chart's scales are out of date
		mostFailures = 3 // of an updated Hessian
	)
	c := from.chart
	hessian := mat.NewSymDense(c.size(), nil)
	hessian.CopySym(from.hessian)
	x := make([]float64, c.size())
	current := from.evaluation
	gradient := c.gradient(current.gradient)
	radius := 0.5
	failures := 0

	var end descent
	for range mostSteps {
		if failures == mostFailures || floats.Norm(x, math.Inf(1)) > farthest {
			break
		}
		model, ok := newQuadratic(gradient, hessian)
		if !ok {
			break
		}
		step, expected := model.bestStep(radius)
		if !(expected > leastGain) {
			end.settled = true
			break
		}
		length := floats.Norm(step, 2)
		next := floats.AddTo(make([]float64, len(x)), x, step)
		trial, ok := s.criterion.evaluate(c.point(next))
		var trialGradient []float64
		gain := math.Inf(-1)
		if ok {
			trialGradient = c.gradient(trial.gradient)
			gain = current.value - trial.value
			if max(expected, math.Abs(gain)) < 10*current.noise {
				// The values are too close to compare, but the trapezoid rule still can.
				gain = -(floats.Dot(gradient, step) + floats.Dot(trialGradient, step)) / 2
			}
		}
		if !(gain > 0.05*expected) {
			radius = length / 4
			if end.gain > 0 {
				failures++
			}
			continue
		}
		if gain > 0.7*expected {
			radius = max(radius, 2*length)
		}
		updateHessian(hessian, step, slopesBetween(gradient, trialGradient, 1))
		x, current, gradient = next, trial, trialGradient
		end.gain += gain
	}
	// Rounding error can keep a round from settling by the model.
	end.settled = end.settled || end.gain <= sameValue+current.noise
	end.point = c.point(x)
	return end
}

// flatten sets to zero each short axis of a covariance, if that leaves the
// criterion at the given value. Newton's steps come near zero, but do not reach it.
func (s search) flatten(at point, value float64) point {
	const short = 0.05
	for _, b := range s.blocks {
		a := b.axes(at)
		for j := len(a.lengths) - 1; j >= 0 && a.lengths[j] < short*b.unit; j-- {
			if a.lengths[j] == 0 {
				continue
			}
			a.lengths[j] = 0
			flat := at.clone()
			b.set(flat, a)
			if trial, ok := s.criterion.evaluate(flat); !ok || trial.value > value+sameValue {
				break
			}
			at = flat
		}
	}
	return at
}
