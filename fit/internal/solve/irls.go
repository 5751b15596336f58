package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/qr"
)

// Working returns the weight and the residual of a row in the linear problem
// that approximates a GLM at a linear predictor, and whether that is in range.
func Working(family Family, link Link, y, linear float64) (mean, weight, residual float64, ok bool) {
	mean, slope := link.Mean(linear)
	variance := family.Variance(mean)
	weight, residual = slope/variance*slope, (y-mean)/slope
	return mean, weight, residual, variance > 0 && !notFinite(weight) && !notFinite(residual)
}

type bounds interface{ InRange(linear float64) bool }

func boundsOf(link Link) bounds {
	bounded, _ := link.(bounds)
	return bounded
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
	search.Response, search.Scale = math.Sqrt(p.Triangle.Solve(nil).RSS), RowNorms(s.root(solution), s.width)
	floats.Scale(search.Response/math.Sqrt(p.Sums.Observations), search.Scale)
	search.Tolerance, search.Floor = s.config.Tolerance, 1e-15*solution.Condition()

	// If the first coefficients are out of range, halving falls back towards a constant mean.
	search.From = make([]float64, s.width)
	if linear := s.config.Link.Linear(mean); s.hasIntercept() && slices.Contains(solution.Kept, 0) && !notFinite(linear) {
		search.From[0] = linear
	}
	search.Step = floats.SubTo(make([]float64, s.width), s.spread(solution.Kept, solution.Coef), search.From)
	s.state.Result.Coef = search.trial()
	return nil
}

// iterate regresses the working residuals at the trial coefficients, which gives the next step.
func (p *Pass) iterate(b *Batch) {
	family, link, n := p.solver.config.Family, p.solver.config.Link, len(b.Y)
	bounded := boundsOf(link)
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
	if !valid || search.worsens(before, deviance) {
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
	search.accept(r.Coef, s.spread(solution.Kept, solution.Coef), solution, p.Sums.Pearson)
	switch {
	case search.negligible():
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

func (s *Solver) halve() error {
	const mostHalvings = 30
	r, search := &s.state.Result, &s.state.Search
	switch search.Halvings++; {
	case search.Halvings <= mostHalvings && !(search.Accepted && search.negligible()):
		search.halve()
		r.Coef = search.trial()
	case search.Accepted:
		s.warnOfEdge()
		r.Coef, s.state.Phase = search.From, scoring
	default:
		return errors.New("no coefficients were found that keep the means in the family's range; try another link, or add an intercept")
	}
	return nil
}

func (s *Solver) warnOfEdge() {
	s.state.Result.Converged = false
	s.warn(diag.NotConverged, "the fit did not converge: it stopped where no step improves it, probably at the edge of the %s link's range, or for nearly collinear columns", s.config.Link.Name())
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
