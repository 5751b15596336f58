package solve

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/qr"
)

var errOverflow = errors.New("the values are too large to fit; rescale them")

// factoring is the first phase of least squares. It factors the weighted
// columns and response, which gives the coefficients.
type factoring struct{}

type factoringTally struct {
	Survey  survey
	Squares *squares
	Offsets float64 // the weighted sum of their squares

	solver   *Solver
	response buffer
	scale    buffer
}

func (factoring) begin(s *Solver) tally {
	return &factoringTally{Squares: s.newSquares(s.factoredColumns()), solver: s}
}

// factoredColumns returns how many columns least squares factors. Without an
// intercept the last is a constant, to see whether the design's columns span it.
func (s *Solver) factoredColumns() int {
	if s.hasIntercept() {
		return s.width
	}
	return s.width + 1
}

func (t *factoringTally) add(b *Batch) error {
	if err := t.Survey.add(t.solver.reader, b); err != nil {
		return err
	}
	t.Offsets += b.offsetSquares()
	y := b.Y
	if b.Offset != nil {
		y = floats.SubTo(t.response.sized(len(y)), y, b.Offset)
	}
	t.Squares.add(b, y, b.rootsOfPrior(&t.scale))
	return nil
}

// rootsOfPrior returns the square root of each row's prior weight, in the
// memory of dst, or nil if there are no weights.
func (in *Inputs) rootsOfPrior(dst *buffer) []float64 {
	if in.Prior == nil {
		return nil
	}
	roots := dst.sized(len(in.Prior))
	for i, weight := range in.Prior {
		roots[i] = math.Sqrt(weight)
	}
	return roots
}

func (in *Inputs) offsetSquares() (sum float64) {
	for i, offset := range in.Offset {
		sum += in.prior(i) * offset * offset
	}
	return sum
}

func (t *factoringTally) merge(other tally) {
	o := other.(*factoringTally)
	t.Survey.merge(o.Survey)
	t.Squares.merge(o.Squares)
	t.Offsets += o.Offsets
}

func (t *factoringTally) finish() (phase, error) {
	triangle, err := t.Squares.factor()
	if err != nil {
		return nil, err
	}
	return t.solver.factored(triangle, t.Survey, t.Offsets)
}

// factored solves for the coefficients, given what the first pass has gathered.
// It returns the next phase, or nil.
func (s *Solver) factored(triangle *qr.Triangle, counted survey, offsetSquares float64) (phase, error) {
	r := &s.state.Result
	if err := counted.record(r); err != nil {
		return nil, err
	}
	solution := s.solve(triangle, s.config.Columns)
	if !triangle.Finite() || !allFinite(solution.Coef) || notFinite(solution.RSS) {
		return nil, errOverflow
	}
	s.state.Kept = solution.Kept
	r.Converged = true
	r.Centered = s.hasIntercept()
	if !r.Centered { // unless the columns span the constant
		_, r.Centered = solution.Explain(s.width)
	}

	fit := leastSquares{
		Triangle:   triangle,
		Coef:       s.spread(solution.Kept, solution.Coef),
		RSS:        solution.RSS,
		LogWeights: counted.LogWeights,
	}
	fit.Size = solution.Size(fit.Coef) + math.Sqrt(offsetSquares)
	// A well-conditioned problem loses only its last digits or so, which are
	// worth another pass only if that is nearly free, or if they are all the residuals have.
	const wellConditioned, fewCells = 1e3, 1e6
	cheap := float64(r.Rows)*float64(s.width) < fewCells
	nearlyExact := isRounding(fit.RSS, nearlyExactShare, fit.Size)
	if len(solution.Kept) > 0 && (cheap || nearlyExact || solution.Condition() > wellConditioned) {
		return refining{Fit: fit, LastChange: math.Inf(1)}, nil
	}
	return s.concludeLeastSquares(fit, solution), nil
}

// leastSquares is a least squares fit that may still be refined.
type leastSquares struct {
	Triangle   *qr.Triangle
	Coef       []float64
	RSS        float64
	LogWeights float64 // as in survey
	Size       float64 // of the fitted values with their offsets, before any cancellation
}

// refining is a step of iterative refinement, with the gradient in doubled
// precision. Each gains about as many digits as the factorization had right,
// until the steps stop shrinking.
type refining struct {
	Fit        leastSquares
	Steps      int     // taken so far
	LastChange float64 // the largest relative change that the last one made in a coefficient
}

type refiningTally struct {
	Gradient *cross.Gradient

	solver *Solver
	phase  refining
}

func (p refining) begin(s *Solver) tally {
	return &refiningTally{Gradient: cross.NewGradient(s.width), solver: s, phase: p}
}

func (t *refiningTally) add(b *Batch) error {
	t.Gradient.Add(b.Matrix, b.Y, b.Offset, b.Prior, t.phase.Fit.Coef)
	return nil
}

func (t *refiningTally) merge(other tally) { t.Gradient.Merge(other.(*refiningTally).Gradient) }

func (t *refiningTally) finish() (phase, error) {
	const mostSteps, settled = 3, 1e-10
	s := t.solver
	kept := s.state.Kept
	fit := t.phase.Fit
	solution := s.solve(fit.Triangle, kept)
	gradient := gather(kept, t.Gradient.Sum())
	step := solution.SolveNormal(gradient)

	change := 0.0
	for k, j := range kept {
		if step[k] != 0 {
			change = max(change, math.Abs(step[k])/max(math.Abs(fit.Coef[j]), math.Abs(step[k])))
		}
	}
	improving := change <= t.phase.LastChange/2 && !notFinite(t.Gradient.RSS())
	if improving {
		// The sum of squares was taken before the step, which lowers it by this much.
		fit.RSS = max(0, t.Gradient.RSS()-floats.Dot(step, gradient))
		fit.Coef = floats.AddTo(make([]float64, s.width), fit.Coef, s.spread(kept, step))
	}
	steps := t.phase.Steps + 1
	if improving && change > settled && steps < mostSteps {
		return refining{Fit: fit, Steps: steps, LastChange: change}, nil
	}
	return s.concludeLeastSquares(fit, solution), nil
}

func (s *Solver) concludeLeastSquares(fit leastSquares, solution *qr.Solution) phase {
	r := &s.state.Result
	n := r.Observations
	r.Coef = fit.Coef
	r.Deviance = fitted.Number(fit.RSS)
	r.LogLikelihood = fitted.Number(fit.LogWeights/2 - n/2*(math.Log(2*math.Pi*fit.RSS/n)+1))
	if isRounding(fit.RSS, exactShare, fit.Size) {
		s.warnOfExactFit()
	}
	return s.conclude(fit.Triangle, solution, fit.RSS)
}
