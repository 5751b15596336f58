package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/glm"
)

// Working returns the weight and the residual of a row in the linear problem
// that approximates a GLM at a linear predictor, and whether that is in range.
func Working(family glm.Family, link glm.Link, y, linear float64) (mean, weight, residual float64, ok bool) {
	mean, slope := link.Mean(linear)
	variance := family.Variance(mean)
	weight, residual = slope/variance*slope, (y-mean)/slope
	return mean, weight, residual, variance > 0 && !notFinite(weight) && !notFinite(residual)
}

type bounds interface{ InRange(linear float64) bool }

func boundsOf(link glm.Link) bounds {
	bounded, _ := link.(bounds)
	return bounded
}

// starting regresses the working response at the family's starting means.
type starting struct {
	Restarted    bool // whether rows that could not start take FallbackMean
	FallbackMean float64
}

type startingTally struct {
	Survey     survey
	Squares    *squares
	Unstarted  int
	Fractional int

	solver          *Solver
	phase           starting
	response, scale buffer
}

func (p starting) begin(s *Solver) tally {
	return &startingTally{Squares: s.newSquares(s.width), solver: s, phase: p}
}

func (p *startingTally) merge(other tally) {
	o := other.(*startingTally)
	p.Survey.merge(o.Survey)
	p.Squares.merge(o.Squares)
	p.Unstarted += o.Unstarted
	p.Fractional += o.Fractional
}

func (p *startingTally) add(b *Batch) error {
	if err := p.Survey.add(p.solver.reader, b); err != nil {
		return err
	}
	family, link, search := p.solver.config.Family, p.solver.config.Link, p.phase
	trials, counts := glm.HasTrials(family), glm.HasCounts(family)
	response, scale := p.response.sized(len(b.Y)), p.scale.sized(len(b.Y))
	clear(response)
	clear(scale)
	for i, y := range b.Y {
		if b.prior(i) == 0 {
			continue
		}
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
			p.Unstarted++
		}
		if successes := y * b.trials(i); trials && math.Abs(successes-math.Round(successes)) > 1e-3 || counts && y != math.Round(y) {
			p.Fractional++
		}
	}
	p.Squares.add(b, response, scale)
	return nil
}

func (p *startingTally) finish() (phase, error) {
	s := p.solver
	if err := p.Survey.record(&s.state.Result); err != nil {
		return nil, err
	}
	mean := p.Survey.meanResponse()
	search := search{Weight: p.Survey.Weight}
	if p.Unstarted > 0 { // such as a response of 0 under a log link
		return starting{Restarted: true, FallbackMean: mean}, nil
	}
	if p.Fractional > 0 {
		s.warn(diag.NotWhole, "in %d rows the %s response is not a whole count, so the log-likelihood is only nominal", p.Fractional, s.config.Family.Name())
	}
	solution := p.Squares.triangle().Solve(s.config.Columns)
	if slices.ContainsFunc(p.Squares.triangle().Data(), notFinite) || slices.ContainsFunc(solution.Coef, notFinite) {
		return nil, errOverflow
	}
	s.state.Kept = solution.Kept
	search.Response, search.Scale = math.Sqrt(p.Squares.triangle().Solve(nil).RSS), RowNorms(s.root(solution), s.width)
	floats.Scale(search.Response/math.Sqrt(p.Survey.Observations), search.Scale)
	search.Tolerance, search.Floor = s.config.Tolerance, 1e-15*solution.Condition()

	// If the first coefficients are out of range, halving falls back towards a constant mean.
	search.From = make([]float64, s.width)
	if linear := s.config.Link.Linear(mean); s.hasIntercept() && slices.Contains(solution.Kept, 0) && !notFinite(linear) {
		search.From[0] = linear
	}
	search.Step = floats.SubTo(make([]float64, s.width), s.spread(solution.Kept, solution.Coef), search.From)
	return iterating{search}, nil
}

// iterating regresses the working residuals at the trial coefficients, which gives the next step.
type iterating struct{ Search search }

type iteratingTally struct {
	Squares           *squares
	Invalid           int
	Deviance, Pearson float64
	Moved, Resisted   float64 // see watchStep

	solver           *Solver
	search           search
	residuals, scale buffer
}

func (p iterating) begin(s *Solver) tally {
	return &iteratingTally{Squares: s.newSquares(s.width), solver: s, search: p.Search}
}

func (p *iteratingTally) merge(other tally) {
	o := other.(*iteratingTally)
	p.Squares.merge(o.Squares)
	p.Invalid += o.Invalid
	p.Deviance += o.Deviance
	p.Pearson += o.Pearson
	p.Moved = max(p.Moved, o.Moved)
	p.Resisted = max(p.Resisted, o.Resisted)
}

func (p *iteratingTally) add(b *Batch) error {
	family, link, n := p.solver.config.Family, p.solver.config.Link, len(b.Y)
	bounded := boundsOf(link)
	residuals, scale := p.residuals.sized(n), p.scale.sized(n)
	b.Linear(residuals, p.search.trial())
	var deviance, pearson float64
	for i, y := range b.Y {
		linear, prior := residuals[i], b.Weight(i)*b.Count(i)
		if residuals[i], scale[i] = 0, 0; prior == 0 {
			continue
		}
		mean, weight, residual, ok := Working(family, link, y, linear)
		if !ok || bounded != nil && !bounded.InRange(linear) {
			p.Invalid++
			continue
		}
		residuals[i], scale[i] = residual, math.Sqrt(prior*weight)
		deviance += prior * family.Deviance(y, mean)
		pearson += prior * weight * residual * residual
	}
	p.Deviance += deviance
	p.Pearson += pearson
	if p.Invalid == 0 {
		p.Squares.add(b, residuals, scale)
	}
	if p.solver.state.Result.Iterations >= stepsBeforeWatching {
		p.watchStep(b)
	}
	return nil
}

// stepsBeforeWatching spares most fits the search for separation, which takes longer to show.
const stepsBeforeWatching = 6

// watchStep looks for separation: a step that takes the fitted values of some
// rows towards responses that the link puts at infinity, and moves no other
// row. The likelihood then rises without end along it. Moved is the largest
// such move of a linear predictor, and Resisted the largest of any other kind.
func (p *iteratingTally) watchStep(b *Batch) {
	moves := p.residuals.sized(len(b.Y))
	b.MulVec(moves, p.search.Step)
	for i, move := range moves {
		switch target := p.solver.config.Link.Linear(b.Y[i]); {
		case b.Weight(i)*b.Count(i) == 0:
		case math.IsInf(target, 0) && target*move > 0:
			p.Moved = max(p.Moved, math.Abs(move))
		default:
			p.Resisted = max(p.Resisted, math.Abs(move))
		}
	}
}

func (p *iteratingTally) finish() (phase, error) {
	s := p.solver
	r, search, deviance := &s.state.Result, p.search, p.Deviance
	before := search.Deviance
	valid := p.Invalid == 0 && !notFinite(deviance) && !slices.ContainsFunc(p.Squares.triangle().Data(), notFinite)
	if !valid || search.worsens(before, deviance) {
		return s.halve(search)
	}
	solution := p.Squares.triangle().Solve(s.state.Kept)
	if len(solution.Kept) < len(s.state.Kept) { // weights that vanish have taken a column with them
		return s.halve(search)
	}
	flat := search.Accepted && before-deviance <= 1e-8*(deviance+0.1)
	r.Iterations++
	r.Triangle = p.Squares.triangle().Data()
	search.Deviance = deviance
	search.Pearson = p.Pearson
	taken := search.Step
	search.accept(search.trial(), s.spread(solution.Kept, solution.Coef), solution, p.Pearson)
	switch {
	case search.negligible():
		r.Converged = true
		return scoring{Search: search, Coef: search.trial()}, nil
	case flat && p.Moved > 1e-3 && p.Resisted <= 1e-6*p.Moved:
		s.warnOfSeparation(search, taken)
	case r.Iterations >= s.config.MaxIterations:
		s.warn(diag.NotConverged, "the fit did not converge in %d iterations", r.Iterations)
	default:
		return iterating{search}, nil
	}
	return scoring{Search: search, Coef: search.From}, nil
}

func (s *Solver) halve(search search) (phase, error) {
	const mostHalvings = 30
	switch search.Halvings++; {
	case search.Halvings <= mostHalvings && !(search.Accepted && search.negligible()):
		search.halve()
		return iterating{search}, nil
	case search.Accepted:
		s.warnOfEdge()
		return scoring{Search: search, Coef: search.From}, nil
	default:
		return nil, errors.New("no coefficients were found that keep the means in the family's range; try another link, or add an intercept")
	}
}

func (s *Solver) warnOfEdge() {
	s.state.Result.Converged = false
	s.warn(diag.NotConverged, "the fit did not converge: it stopped where no step improves it, probably at the edge of the %s link's range, or for nearly collinear columns", s.config.Link.Name())
}

func (s *Solver) warnOfSeparation(search search, step []float64) {
	sizes := make([]float64, s.width)
	for _, j := range s.state.Kept {
		sizes[j] = math.Abs(step[j]) / search.Scale[j]
	}
	var growing []int
	for j, size := range sizes {
		if size > 1e-4*floats.Max(sizes) {
			growing = append(growing, j)
		}
	}
	kind, which := "quasi-complete", "some rows are"
	if search.Deviance < 1e-6 {
		kind, which = "complete", "every row is"
	}
	s.warn(diag.Separation, "%s separation: %s predicted perfectly, so the estimates for %s grow without bound and their standard errors mean nothing", kind, which, s.nameColumns(growing))
}
