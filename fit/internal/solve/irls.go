package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/qr"
)

// search is the progress of iteratively reweighted least squares. A pass tries
// the coefficients From + Step. If they are worse, the step is halved.
type search struct {
	From, Step []float64
	Halvings   int
	Accepted   bool // whether From has been tried, and Result describes it

	Scale     []float64 // of each coefficient, below which its change is not relative
	Tolerance float64

	Restarted    bool // whether rows that could not start take FallbackMean
	FallbackMean float64
}

// Working returns the weight and the residual of a row in the linear problem
// that approximates a GLM at a linear predictor, and whether that is in range.
func Working(family Family, link Link, y, linear float64) (mean, weight, residual float64, ok bool) {
	mean, slope := link.Mean(linear)
	variance := family.Variance(mean)
	weight, residual = slope/variance*slope, (y-mean)/slope
	return mean, weight, residual, variance > 0 && !notFinite(weight) && !notFinite(residual)
}

// start regresses the working response at the family's starting means.
func (p *Pass) start(b *Batch) error {
	family, link, search := p.solver.config.Family, p.solver.config.Link, &p.solver.state.Search
	trials, counts := hasTrials(family), is(family, "poisson")
	response, scale := p.vector(0, len(b.Y)), p.vector(1, len(b.Y))
	for i, y := range b.Y {
		linear := link.Linear(family.Start(y, b.Weight(i)))
		_, weight, residual, ok := Working(family, link, y, linear)
		if ok = ok && !notFinite(linear); !ok && search.Restarted {
			linear = link.Linear(search.FallbackMean)
			if _, weight, residual, ok = Working(family, link, y, linear); !ok || notFinite(linear) {
				return b.blame(p.solver.config.Design.Formula().Response(), i, fmt.Errorf("the %s link can reach neither %v nor the mean response", link.Name(), y))
			}
		}
		if response[i], scale[i] = linear+residual-at(b.Offset, i, 0), math.Sqrt(weight*b.Weight(i)*b.Count(i)); !ok {
			response[i], scale[i] = 0, 0
			p.Sums.Unstarted++
		}
		if successes := y * b.trials(i); trials && math.Abs(successes-math.Round(successes)) > 1e-3 || counts && y != math.Round(y) {
			p.Sums.Fractional++
		}
	}
	p.Triangle.Add(b.X, response, scale)
	return nil
}

func (s *Solver) started(p *Pass) error {
	search, mean := &s.state.Search, p.Sums.WeightedY/p.Sums.Weight
	if p.Sums.Unstarted > 0 { // such as a response of 0 under a log link
		search.Restarted, search.FallbackMean = true, mean
		return nil
	}
	if p.Sums.Fractional > 0 {
		s.warn(diag.NotWhole, "in %d rows the %s response is not a whole count, so the log-likelihood is only nominal", p.Sums.Fractional, s.config.Family.Name())
	}
	solution := p.Triangle.Solve(s.config.Columns)
	if slices.ContainsFunc(p.Triangle.Data(), notFinite) || slices.ContainsFunc(solution.Coef, notFinite) {
		return errOverflow
	}
	s.state.Kept, s.state.Phase = solution.Kept, iterating
	typical := math.Sqrt(p.Triangle.Solve(nil).RSS / p.Sums.Observations)
	search.Scale = RowNorms(s.root(solution), s.width)
	floats.Scale(typical, search.Scale)
	search.Tolerance = max(s.config.Tolerance, 1e-15*solution.Condition()) // steps cannot get below rounding

	// If the first coefficients are out of range, halving falls back towards a constant mean.
	search.From = make([]float64, s.width)
	if linear := s.config.Link.Linear(mean); s.hasIntercept() && slices.Contains(solution.Kept, 0) && !notFinite(linear) {
		search.From[0] = linear
	}
	search.Step = floats.SubTo(make([]float64, s.width), s.spread(solution.Kept, solution.Coef), search.From)
	s.state.Result.Coef = search.trial()
	return nil
}

func (s *search) trial() []float64 { return floats.AddTo(make([]float64, len(s.From)), s.From, s.Step) }

// iterate regresses the working residuals at the trial coefficients, which gives the next step.
func (p *Pass) iterate(b *Batch) {
	family, link, n := p.solver.config.Family, p.solver.config.Link, len(b.Y)
	bounded, _ := link.(interface{ InRange(linear float64) bool })
	residuals, scale := p.vector(0, n), p.vector(1, n)
	b.Linear(residuals, p.solver.state.Result.Coef)
	var deviance, pearson float64
	for i, y := range b.Y {
		linear, prior := residuals[i], b.Weight(i)*b.Count(i)
		if residuals[i], scale[i] = 0, 0; prior == 0 {
			continue
		}
		mean, weight, residual, ok := Working(family, link, y, linear)
		if !ok || bounded != nil && !bounded.InRange(linear) {
			p.Sums.Invalid++
			continue
		}
		residuals[i], scale[i] = residual, math.Sqrt(prior*weight)
		deviance += prior * family.Deviance(y, mean)
		pearson += prior * weight * residual * residual
	}
	p.Sums.Deviance += deviance
	p.Sums.Pearson += pearson
	if p.Sums.Invalid == 0 {
		p.Triangle.Add(b.X, residuals, scale)
	}
	if p.solver.state.Result.Iterations >= stepsBeforeWatching {
		p.watchStep(b)
	}
}

// stepsBeforeWatching spares most fits the search for separation, which takes longer to show.
const stepsBeforeWatching = 6

// watchStep looks for separation: a step that takes the fitted values of some
// rows towards responses that the link puts at infinity, and moves no other
// row. The likelihood then rises without end along it. Moved is the largest
// such move of a linear predictor, and Resisted the largest of any other kind.
func (p *Pass) watchStep(b *Batch) {
	moves := p.vector(0, len(b.Y))
	qr.MulVec(moves, b.X, p.solver.state.Search.Step)
	for i, move := range moves {
		switch target := p.solver.config.Link.Linear(b.Y[i]); {
		case b.Weight(i)*b.Count(i) == 0:
		case math.IsInf(target, 0) && target*move > 0:
			p.Sums.Moved = max(p.Sums.Moved, math.Abs(move))
		default:
			p.Sums.Resisted = max(p.Sums.Resisted, math.Abs(move))
		}
	}
}

func (s *Solver) iterated(p *Pass) error {
	r, search, deviance := &s.state.Result, &s.state.Search, p.Sums.Deviance
	before := float64(r.Deviance)
	valid := p.Sums.Invalid == 0 && !notFinite(deviance) && !slices.ContainsFunc(p.Triangle.Data(), notFinite)
	if !valid || search.Accepted && deviance > before+1e-9*before && !search.negligible(search.Step, search.From, 1e3) {
		return s.halve()
	}
	solution := p.Triangle.Solve(s.state.Kept)
	if len(solution.Kept) < len(s.state.Kept) { // weights that vanish have taken a column with them
		return s.halve()
	}
	flat := search.Accepted && before-deviance <= 1e-8*(deviance+0.1)
	r.Iterations, r.Deviance, r.Triangle = r.Iterations+1, Number(deviance), p.Triangle.Data()
	r.Dispersion = Number(p.Sums.Pearson)
	taken := search.Step
	search.From, search.Step, search.Halvings, search.Accepted = r.Coef, s.spread(solution.Kept, solution.Coef), 0, true
	switch {
	case search.negligible(search.Step, search.From, 1):
		r.Coef, r.Converged = search.trial(), true
	case flat && p.Sums.Moved > 1e-3 && p.Sums.Resisted <= 1e-6*p.Sums.Moved:
		s.warnOfSeparation(taken)
	case r.Iterations >= s.config.MaxIterations:
		s.warn(diag.NotConverged, "the fit did not converge in %d iterations", r.Iterations)
	default:
		r.Coef = search.trial()
		return nil
	}
	s.state.Phase = scoring
	return nil
}

// negligible reports whether a step is within a multiple of the tolerance in every coefficient.
func (s *search) negligible(step, coef []float64, multiple float64) bool {
	for j, change := range step {
		if !(math.Abs(change) <= multiple*s.Tolerance*(math.Abs(coef[j])+s.Scale[j])) {
			return false
		}
	}
	return true
}

func (s *Solver) halve() error {
	const mostHalvings = 30
	r, search := &s.state.Result, &s.state.Search
	switch search.Halvings++; {
	case search.Halvings <= mostHalvings && !(search.Accepted && search.negligible(search.Step, search.From, 1)):
		floats.Scale(0.5, search.Step)
		r.Coef = search.trial()
	case search.Accepted:
		s.warn(diag.NotConverged, "the fit did not converge: it stopped where no step improves it, probably at the edge of the %s link's range", s.config.Link.Name())
		r.Coef, s.state.Phase = search.From, scoring
	default:
		return errors.New("no coefficients were found that keep the means in the family's range; try another link, or add an intercept")
	}
	return nil
}

func (s *Solver) warnOfSeparation(step []float64) {
	sizes := make([]float64, s.width)
	for _, j := range s.state.Kept {
		sizes[j] = math.Abs(step[j]) / s.state.Search.Scale[j]
	}
	var growing []int
	for j, size := range sizes {
		if size > 1e-4*floats.Max(sizes) {
			growing = append(growing, j)
		}
	}
	kind, which := "quasi-complete", "some rows are"
	if s.state.Result.Deviance < 1e-6 {
		kind, which = "complete", "every row is"
	}
	s.warn(diag.Separation, "%s separation: %s predicted perfectly, so the estimates for %s grow without bound and their standard errors mean nothing", kind, which, s.nameColumns(growing))
}

// score sums the deviance at the final coefficients, and the log-likelihood
// with the dispersion that R takes for it.
func (p *Pass) score(b *Batch) {
	s := p.solver
	family, dispersion := s.config.Family, 1.0
	if deviance := float64(s.state.Result.Deviance); is(family, "gaussian") {
		dispersion = deviance / s.state.Result.Observations
	} else if !family.FixedDispersion() {
		dispersion = deviance / s.state.Weight
	}
	linear, likelihood, deviance := p.vector(0, len(b.Y)), 0.0, 0.0
	b.Linear(linear, s.state.Result.Coef)
	for i, y := range b.Y {
		if weight, count := b.Weight(i), b.Count(i); weight*count > 0 {
			mean, _ := s.config.Link.Mean(linear[i])
			likelihood += count * (weight / b.trials(i)) * family.LogLikelihood(y, mean, b.trials(i), dispersion)
			deviance += count * weight * family.Deviance(y, mean)
		}
	}
	p.Sums.LogLikelihood += likelihood
	p.Sums.Deviance += deviance
}
