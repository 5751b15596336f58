package absorbfit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/within"
	"github.com/termwise/termwise/term"
)

// generalized is the fit of a GLM.
type generalized struct {
	*sample
	family fit.Family
	link   fit.Link
	model  glm.Model // with the current theta

	maxIterations int
	tolerance     float64

	rows   within.Sorted
	system *within.System

	boundaryRows   int
	boundaryRounds [][]int32
	mean           float64 // of the responses
	unit           float64 // a large change in a linear predictor

	// These have an element for each row of the sample.
	sides     []side
	prior     []float64 // zero in a group at a boundary
	sortedAt  []int32   // its place in rows
	linear    []float64 // at the last point that was evaluated, as the next two are
	weights   []float64 // the working weights
	residuals []float64 // the working residuals

	sortedWeights []float64
	negated       within.Table // the effects of each variable times -1, at the last weights
	lengths       []float64    // of the variables, at the first weights
	firstWeight   float64      // the sum of those
	first         *regression  // which says what is aliased
}

// FitGeneralized fits a GLM to the rows of a frame.
func FitGeneralized(mf *fit.Frame, family fit.Family) (fit.Estimate, error) {
	return fitGeneralized(mf, family, keptCells)
}

func fitGeneralized(mf *fit.Frame, family fit.Family, mostCells int) (e fit.Estimate, err error) {
	if err := glm.CheckFamily(family); err != nil {
		return e, err
	}
	g := &generalized{family: family, link: family.DefaultLink(), maxIterations: 100, tolerance: 1e-8}
	if link, given := fit.LinkSetting.In(mf); given {
		g.link = link
	}
	if iterations, given := fit.IterationsSetting.In(mf); given {
		g.maxIterations = iterations
	}
	if tolerance, given := fit.ToleranceSetting.In(mf); given {
		g.tolerance = tolerance
	}
	if glm.IsLeastSquares(family, g.link) {
		return FitLinear(mf)
	}
	g.model = glm.New(family, g.link)

	p, err := newProblem(mf)
	if err != nil {
		return e, err
	}
	if p.instrumented != nil {
		return e, blame(p.instrumented, errors.New("instruments are for least squares, not for a GLM"))
	}
	if g.sample, err = readSample(p, mf, mostCells); err != nil {
		return e, err
	}
	if err := g.arrange(); err != nil {
		return e, err
	}
	end, err := g.search()
	if err != nil {
		return e, err
	}
	return g.conclude(end)
}

// arrange drops the groups at a boundary, and sorts the other rows.
func (g *generalized) arrange() (err error) {
	g.prior = make([]float64, g.len)
	for _, b := range g.blocks {
		for i := range b.Len {
			g.prior[b.top+i] = b.Weight(i)
		}
	}
	hasWeight := func(weight float64) bool { return weight > 0 }
	if !slices.ContainsFunc(g.prior, hasWeight) {
		return errNoWeight
	}
	g.sides = sidesOf(g.sample, g.model)
	g.boundaryRows, g.boundaryRounds = dropBoundaryGroups(g.sample, g.sides, g.prior)
	if !slices.ContainsFunc(g.prior, hasWeight) {
		return fmt.Errorf("%w: no variation is left, since the responses of every group of %s are all at a boundary", diag.ErrNoRows, g.effectNames())
	}

	pieces := make([]within.Rows, len(g.blocks))
	for k, b := range g.blocks {
		pieces[k] = b.Rows
		pieces[k].Weights = g.prior[b.top:][:b.Len]
	}
	var basis within.Basis
	if g.rows, basis, g.sortedAt, err = g.sort(pieces); err != nil {
		return err
	}
	g.setBasis(basis)
	g.sortedWeights = g.rows.Weights
	g.rows.Weights = nil
	g.system = g.newSystem(g.rows)
	g.negated = within.NewTable(g.response()+1, g.shape.Effects)
	g.weights = make([]float64, g.len)
	g.residuals = make([]float64, g.len)
	g.startLinear()
	return nil
}

// startLinear sets each linear predictor to that of a mean halfway between the
// response and the mean of its leading group, which suits responses of any scale.
func (g *generalized) startLinear() {
	groupOf := func(*keptBlock, int) int32 { return 0 }
	groups := 1
	if lead := g.rows.Lead; len(g.Factors) > 0 && g.Factors[lead].Intercept {
		groupOf = func(b *keptBlock, i int) int32 { return b.Codes[lead][i] }
		groups = g.shape.Factors[lead].Groups
	}
	sums, weights := make([]float64, groups), make([]float64, groups)
	var sum, weight float64
	for k := range g.blocks {
		b := &g.blocks[k]
		for i, y := range b.y {
			group, prior := groupOf(b, i), g.prior[b.top+i]
			sums[group] += prior * y
			weights[group] += prior
			sum += prior * y
			weight += prior
		}
	}
	g.mean = sum / weight

	g.linear = make([]float64, g.len)
	hasEdge := g.model.HasEdge()
	squares := 0.0
	for k := range g.blocks {
		b := &g.blocks[k]
		linear := g.linear[b.top:][:b.Len]
		for i, y := range b.y {
			group := groupOf(b, i)
			linear[i] = (y + sums[group]/weights[group]) / 2
		}
		g.model.Linear(linear, linear)
		for i, v := range linear {
			switch {
			case g.prior[b.top+i] == 0:
				linear[i] = 0
			case !isFinite(v) || hasEdge && !g.model.InRange(v):
				linear[i] = g.fallbackStart(b.y[i], at(b.precision, i, 1))
			}
			squares += g.prior[b.top+i] * linear[i] * linear[i]
		}
	}

	// With a link such as the logarithm, a change of 1 is large whatever the response's scale.
	g.unit = 1
	if atZero := glm.Mean(g.link, 0); atZero == 0 || !isFinite(atZero) {
		g.unit = math.Sqrt(squares / weight)
	}
}

func (g *generalized) fallbackStart(y, weight float64) float64 {
	if linear := g.link.Linear(g.family.Start(y, weight)); isFinite(linear) && g.model.InRange(linear) {
		return linear
	}
	return g.link.Linear(g.mean)
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// conclude makes the estimate at the point where the search ended.
func (g *generalized) conclude(end ending) (fit.Estimate, error) {
	totals, err := scan(g.sample, func() *summary { return &summary{fit: g, dispersion: 1} })
	if err != nil {
		return fit.Estimate{}, err
	}
	if !g.family.FixedDispersion() && glm.HasLikelihood(g.family) { // R takes the likelihood at this dispersion
		dispersion := totals.deviance / totals.census.Weight
		if glm.HasPrecision(g.family) {
			dispersion = totals.deviance / totals.census.Observations
		}
		if totals, err = scan(g.sample, func() *summary { return &summary{fit: g, dispersion: dispersion} }); err != nil {
			return fit.Estimate{}, err
		}
	}
	totals.census.merge(g.places)

	// The working residuals are now those of the fit, with nothing left to regress.
	r := end.regression
	clear(r.main.residual[:g.response()])
	g.negated.ClearVector(g.response())
	for j, v := range r.main.regressors {
		r.main.coef[j] = end.point.coef[g.variables[v].column]
	}
	meat := new(working)
	if g.isRobust() {
		if meat, err = g.scanWorking(scoring, r); err != nil {
			return fit.Estimate{}, err
		}
	}

	c := g.newConclusion(g.system, g.rows, r, totals.census)
	c.setEffects(end.point.effects, g.basis, g.negated, g.lengths)
	c.setConverged(end.solved)
	saved := &c.state.Saved
	for k := range saved.Factors {
		saved.Factors[k].Boundary = g.boundaryRounds[k]
	}
	saved.BoundaryRows = g.boundaryRows
	saved.Iterations = end.iterations
	saved.Converged = end.solved && end.outcome == converged
	saved.Deviance = number(totals.deviance)
	saved.LogLikelihood = number(totals.logLikelihood)
	saved.Centered = g.HasIntercepts() || term.HasIntercept(g.design.Formula())
	null, err := g.nullDeviance(saved.Centered, totals)
	if err != nil {
		return fit.Estimate{}, err
	}
	saved.NullDeviance = number(null)
	saved.Dispersion = 1
	if !g.family.FixedDispersion() {
		saved.Dispersion = number(totals.pearson / c.residualDOF)
	}

	c.estimate.Family = g.family
	c.estimate.Link = g.link
	if glm.EstimatesTheta(g.family) {
		c.estimate.Family = fit.NegativeBinomial{Theta: math.Exp(end.point.logTheta)}
		saved.EstimatedTheta = true
	}
	g.warn(c, end, totals)
	return c.finish(&meat.scores, g.family.FixedDispersion())
}

func (g *generalized) warn(c *conclusion, end ending, totals *summary) {
	if g.boundaryRows > 0 {
		var groups int
		for _, rounds := range g.boundaryRounds {
			groups += len(slices.DeleteFunc(slices.Clone(rounds), func(round int32) bool { return round == 0 }))
		}
		c.warn(diag.BoundaryGroups, "some groups of %s were dropped, since their responses are all at a boundary and their effects infinite (groups: %d, rows: %d)",
			g.effectNames(), groups, g.boundaryRows)
	}
	if totals.fractional > 0 {
		c.warn(diag.NotWhole, "in %d rows the %s response is not a whole count, so the log-likelihood is only nominal", totals.fractional, g.family.Name())
	}
	const rounding = 1e-11
	usesResiduals := g.isRobust() || !g.family.FixedDispersion()
	if usesResiduals && math.Sqrt(totals.pearson) <= rounding*g.unit*math.Sqrt(totals.information) {
		c.warnOfExactFit()
	}
	switch end.outcome {
	case separated:
		c.warn(diag.Separation, "the fit has not converged, because of separation: the predictors and effects fit %d rows perfectly, so some estimates grow without bound", end.escaping)
	case exhausted:
		c.warn(diag.NotConverged, "the fit has not converged in %d iterations; allow more, or simplify the model", end.iterations)
	case stalled:
		c.warn(diag.NotConverged, "the fit has not converged: no step improves it, as happens when the maximum is at the edge of the %s link's range", g.link.Name())
	case thetaTooLarge:
		c.warn(diag.NotConverged, "theta did not converge: it grows without bound, since the counts vary no more than Poisson counts do; use the poisson family")
	case thetaTooSmall:
		c.warn(diag.NotConverged, "theta did not converge: it falls towards zero, as it does if nearly every count is zero")
	}
}
