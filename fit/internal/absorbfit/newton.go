package absorbfit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/within"
	"github.com/termwise/termwise/term"
)

// A GLM is fitted by Newton's method, with step halving. Each step is a weighted
// regression of the working residuals on the columns and the effects.
//
// Far from the maximum there is no use in an exact step, so the effects are solved
// for only as closely as the last step's size warrants. The effects of the columns
// start from those at the last weights. The search has converged when a closely
// solved step moves no row's linear predictor by more than the tolerance.
//
// The theta of a negative binomial family takes a Newton step of its own after each.

// point is a value of all the parameters, or a step in them.
type point struct {
	coef     []float64 // for each column of the design
	effects  []float64
	logTheta float64
}

func (p point) plus(share float64, step point) point {
	return point{
		coef:     floats.AddScaledTo(make([]float64, len(p.coef)), p.coef, share, step.coef),
		effects:  floats.AddScaledTo(make([]float64, len(p.effects)), p.effects, share, step.effects),
		logTheta: p.logTheta,
	}
}

// newtonStep is a step, and what its regression found.
type newtonStep struct {
	point
	regression *regression
	decrement  float64 // the fall in deviance that it promises
	share      float64 // of the residuals' length that it explains
	solved     bool    // whether the effects reached their tolerance
	lostColumn bool    // whether the weights have left a column undetermined, so that there is no step
}

type outcome uint8

const (
	searching outcome = iota
	converged
	separated
	exhausted
	stalled
	thetaTooLarge
	thetaTooSmall
)

// ending is where a search stopped, and why.
type ending struct {
	outcome    outcome
	point      point
	regression *regression // with the expected weights there
	solved     bool
	iterations int
	escaping   int
}

func (g *generalized) evaluate(p *point, c curvature) (*evaluation, error) {
	if p != nil && glm.EstimatesTheta(g.family) {
		g.model = g.model.WithTheta(math.Exp(p.logTheta))
	}
	return scan(g.sample, func() *evaluation { return &evaluation{fit: g, point: p, curvature: c} })
}

// search finds the maximum, and leaves the rows there with their expected weights.
func (g *generalized) search() (end ending, err error) {
	const (
		loosest    = 1e-3 // tolerance for the effects
		tight      = 1e-8 // one that is enough for the covariance
		negligible = 1e-9 // share of the deviance
	)
	current, last, step, err := g.firstStep()
	if err != nil {
		return end, err
	}
	firstDeviance := last.deviance
	end = ending{regression: step.regression, iterations: 1}
	weights := observed
	isFinal := false     // whether the last regression can give the covariance
	share := 1.0         // that the last step explained
	moved := math.Inf(1) // by the step before it
	for end.outcome == searching {
		if end.iterations >= g.maxIterations {
			end.outcome = exhausted
			break
		}
		end.iterations++
		tolerance := min(max(loosest*share*share, within.Tightest), loosest)
		if weights == expected {
			tolerance = within.Tightest
		}
		if step, err = g.solveStep(tolerance, math.Sqrt(last.deviance)); err != nil {
			return end, err
		}
		if step.lostColumn {
			end.outcome = stalled
			if last.escaping > 0 {
				end.outcome = separated
			}
			break
		}
		end.regression = step.regression
		end.solved = step.solved
		isFinal = tolerance <= tight && (weights == expected || weights == observed && g.model.IsCanonical())
		share = step.share

		// If the steps go on shrinking as they have, the one after this is the last.
		next := observed
		if last.moved*min(1, last.moved/moved) <= 100*g.resolution(current) {
			next = expected
		}
		moved = last.moved
		var halved bool
		if current, last, halved, err = g.advance(current, last, step.point, next); err != nil {
			return end, err
		}
		weights = next
		switch {
		case last == nil:
			end.outcome = stalled
			last = new(evaluation)
		case halved:
			weights = damped
			_, err = g.evaluate(nil, damped)
		case last.showsSeparation() && step.decrement < negligible*firstDeviance:
			end.outcome = separated
		default:
			err = g.moveTheta(&current, last, weights)
			if isFinal && last.moved <= 10*g.resolution(current) {
				end.outcome = g.judgeTheta(current.logTheta)
			}
		}
		if err != nil {
			return end, err
		}
	}
	end.point = current
	end.escaping = last.escaping
	if end.outcome == converged && (weights == expected || g.model.IsCanonical()) {
		return end, nil
	}
	return g.settle(end)
}

// resolution returns the change in a linear predictor that is too small to matter. A
// column with a large mean cancels against the effects, and leaves its rounding there.
func (g *generalized) resolution(p point) float64 {
	const rounding, mostRounding = 0x1p-52, 1e-6
	size := 0.0
	for _, v := range g.exogenous {
		size += math.Abs(p.coef[g.variables[v].column]) * g.lengths[v] / math.Sqrt(g.firstWeight)
	}
	return g.tolerance*g.unit + min(rounding*size, mostRounding*g.unit)
}

// settle finds the covariance where a search has ended without one.
func (g *generalized) settle(end ending) (ending, error) {
	there, err := g.evaluate(&end.point, expected)
	if err != nil {
		return end, err
	}
	step, err := g.solveStep(within.Tightest, math.Sqrt(there.deviance))
	if err == nil && !step.lostColumn {
		end.regression = step.regression
	}
	end.solved = step.solved
	return end, err
}

// firstStep regresses the starting linear predictors, which no point gives, with their residuals.
func (g *generalized) firstStep() (first point, there *evaluation, step newtonStep, err error) {
	if glm.EstimatesTheta(g.family) {
		g.model = g.model.WithTheta(1)
	}
	start, err := g.evaluate(nil, expected)
	if err != nil {
		return first, nil, step, err
	}
	noStart := fmt.Errorf("the fit found no starting values whose means are in the range of the %s family and the %s link", g.family.Name(), g.link.Name())
	if math.IsNaN(start.deviance) {
		return first, nil, step, noStart
	}
	for _, b := range g.blocks {
		for i := range b.Len {
			g.residuals[b.top+i] += g.linear[b.top+i] - at(b.offset, i, 0)
		}
	}
	// What is aliased is decided here, so the effects must be exact.
	if step, err = g.solveStep(within.Tightest, math.Inf(1)); err != nil {
		return first, nil, step, err
	}

	// If the step is out of range, it is halved towards a constant.
	constant := g.constantPoint()
	first, there, _, err = g.advance(constant, &evaluation{deviance: math.Inf(1)}, step.plus(-1, constant), observed)
	if err == nil && there == nil {
		err = noStart
	}
	return first, there, step, err
}

// constantPoint returns the point that gives every row the mean response, offsets
// aside, or zeros if the model has no intercept.
func (g *generalized) constantPoint() point {
	p := point{coef: make([]float64, len(g.columns)), effects: make([]float64, g.shape.Effects)}
	level := g.link.Linear(g.mean)
	if !isFinite(level) {
		return p
	}
	if k := slices.IndexFunc(g.Factors, func(f Factor) bool { return f.Intercept }); k >= 0 {
		floats.AddConst(level, p.effects[g.shape.Start(k):][:g.shape.Factors[k].Groups])
	} else if term.HasIntercept(g.design.Formula()) {
		p.coef[0] = level
	}
	return p
}

// advance takes as much of a step as does not raise the deviance. If there is no
// such share, it stays, and returns no evaluation.
func (g *generalized) advance(from point, before *evaluation, step point, c curvature) (_ point, after *evaluation, halved bool, err error) {
	const halvings, rounding, longestMove = 40, 1e-11, 16
	share := 1.0
	for range halvings {
		to := from.plus(share, step)
		if after, err = g.evaluate(&to, c); err != nil {
			return from, nil, false, err
		}
		isTiny := share == 1 && after.moved <= 10*g.resolution(to) && !math.IsNaN(after.deviance)
		if isFinite(after.deviance) && after.deviance <= before.deviance+rounding*math.Abs(before.deviance) || isTiny {
			return to, after, share < 1, nil
		}
		if share == 1 && isFinite(after.moved) {
			share = min(1, longestMove*g.unit/after.moved)
		}
		share /= 2
	}
	return from, nil, true, nil
}

// solveStep regresses the working residuals. Their error is measured against their
// length, or against size if a few rows of little weight make that the longer.
func (g *generalized) solveStep(tolerance, size float64) (step newtonStep, err error) {
	response := g.response()
	g.negated.ClearVector(response)
	pass, err := g.scanWorking(summing, nil)
	if err != nil {
		return step, err
	}
	lengths, err := pass.sums.lengths()
	if err != nil {
		return step, err
	}
	if size > 0 {
		lengths[response] = min(lengths[response], 10*size)
	}
	g.system.SetWeights(g.sortedWeights)
	effects, solved := g.system.Solve(pass.sums.ByEffect, lengths, tolerance)
	g.negated.AddScaled(-1, effects)
	step.solved = solved
	step.decrement = effects.Dot(pass.sums.ByEffect, response)

	if pass, err = g.scanWorking(squaring, nil); err != nil {
		return step, err
	}
	triangle := pass.squares.Triangle
	if g.lengths == nil {
		g.lengths = lengths
		g.firstWeight = floats.Sum(g.weights)
		if len(g.Factors) > 0 && needsRefining(triangle.Factor(), lengths[:response]) {
			return g.solveStep(tolerance, size)
		}
	}
	if g.first == nil {
		if g.first, err = g.regress(triangle, g.lengths); err != nil {
			return step, err
		}
	}
	solution := triangle.Solve(g.first.main.regressors)
	if len(solution.Kept) < len(g.first.main.regressors) {
		step.lostColumn = true
		return step, nil
	}
	r := *g.first
	r.main = newEquation(triangle.Factor(), solution, solution.Kept, response)
	step.regression = &r
	step.decrement = max(step.decrement, 0) + sumSquares(solution.Effects)
	if lengths[response] > 0 {
		step.share = math.Sqrt(step.decrement) / lengths[response]
	}

	step.coef = make([]float64, len(g.columns))
	for j, v := range r.main.regressors {
		step.coef[g.variables[v].column] = r.main.coef[j]
	}
	step.effects = r.main.effectsOf(g.negated, g.shape.Effects)
	return step, nil
}

// logThetaLimits returns the range in which theta is sought. At its top, the
// variance exceeds the Poisson one by about a millionth.
func (g *generalized) logThetaLimits() (low, high float64) {
	return math.Log(1e-10), math.Log(1e6 * max(1, g.mean))
}

// moveTheta takes a safeguarded Newton step in log θ, if that is estimated. The step
// counts as a move of the rows.
func (g *generalized) moveTheta(p *point, last *evaluation, c curvature) error {
	const longest, rounding = 1.5, 1e-13
	if !glm.EstimatesTheta(g.family) || last.thetaSlope == 0 {
		return nil
	}
	step := last.thetaSlope / max(last.thetaCurvature, math.Abs(last.thetaSlope)/longest)
	low, high := g.logThetaLimits()
	next := min(max(p.logTheta+step, low), high)
	change := math.Abs(next - p.logTheta)
	if change <= rounding*math.Exp(p.logTheta) { // rounding in the slope grows with theta
		return nil
	}
	p.logTheta = next
	g.model = g.model.WithTheta(math.Exp(next))
	there, err := g.evaluate(nil, c)
	last.deviance = there.deviance
	last.moved = max(last.moved, change*g.unit)
	return err
}

// judgeTheta returns the outcome of a search that has come to rest.
func (g *generalized) judgeTheta(logTheta float64) outcome {
	switch low, high := g.logThetaLimits(); {
	case !glm.EstimatesTheta(g.family):
	case logTheta >= high:
		return thetaTooLarge
	case logTheta <= low:
		return thetaTooSmall
	}
	return converged
}
