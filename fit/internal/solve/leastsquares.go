package solve

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/qr"
)

var errOverflow = errors.New("the values are too large to fit; rescale them")

// factoring is the first phase of least squares. It factors the weighted
// columns and response, which gives the coefficients.
type factoring struct{}

type factoringTally struct {
	Survey  survey
	Squares *squares

	solver   *Solver
	response buffer
	scale    buffer
}

func (factoring) begin(s *Solver) tally {
	columns := s.width
	if !s.hasIntercept() {
		columns++ // a constant, to see whether the columns span it
	}
	return &factoringTally{Squares: s.newSquares(columns), solver: s}
}

func (t *factoringTally) add(b *Batch) error {
	if err := t.Survey.add(t.solver.reader, b); err != nil {
		return err
	}
	var scale []float64
	if b.Prior != nil {
		scale = t.scale.sized(len(b.Y))
		for i, weight := range b.Prior {
			scale[i] = math.Sqrt(weight)
		}
	}
	y := b.Y
	if b.Offset != nil {
		y = floats.SubTo(t.response.sized(len(y)), y, b.Offset)
	}
	t.Squares.add(b, y, scale)
	return nil
}

func (t *factoringTally) merge(other tally) {
	o := other.(*factoringTally)
	t.Survey.merge(o.Survey)
	t.Squares.merge(o.Squares)
}

func (t *factoringTally) finish() (phase, error) {
	s := t.solver
	r := &s.state.Result
	triangle, err := t.Squares.factor()
	if err != nil {
		return nil, err
	}
	if err := t.Survey.record(r); err != nil {
		return nil, err
	}
	solution := triangle.Solve(s.config.Columns)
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
		LogWeights: t.Survey.LogWeights,
	}
	// A well-conditioned problem loses only its last digits or so, which are
	// worth another pass only if that is nearly free.
	const wellConditioned, fewCells = 1e3, 1e6
	cheap := float64(r.Rows)*float64(s.width) < fewCells
	if len(solution.Kept) > 0 && (cheap || solution.Condition() > wellConditioned) {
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
	solution := fit.Triangle.Solve(kept)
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
	r.Deviance = Number(fit.RSS)
	r.LogLikelihood = Number(fit.LogWeights/2 - n/2*(math.Log(2*math.Pi*fit.RSS/n)+1))
	return s.conclude(fit.Triangle, solution, fit.RSS)
}
