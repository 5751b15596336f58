package solve

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/term"
)

func (s *Solver) hasIntercept() bool { return term.HasIntercept(s.config.Design.Formula()) }

func (p *Pass) factor(b *Batch) {
	n, width := len(b.Y), p.solver.width
	x, y, scale := b.X, b.Y, p.totalWeights(b)
	for i, weight := range scale {
		scale[i] = math.Sqrt(weight)
	}
	if b.Offset != nil {
		y = floats.SubTo(p.vector(1, n), y, b.Offset)
	}
	if p.Triangle.Predictors() > width {
		x = p.vector(2, n*(width+1))[:0]
		for i := range n {
			x = append(append(x, b.X[i*width:(i+1)*width]...), 1)
		}
	}
	p.Triangle.Add(x, y, scale)
}

var errOverflow = errors.New("the values are too large to fit; rescale them")

func (s *Solver) factored(p *Pass) error {
	r, solution := &s.state.Result, p.Triangle.Solve(s.config.Columns)
	r.Triangle, r.Deviance, r.Converged = p.Triangle.Data(), Number(solution.RSS), true
	r.Coef, s.state.Kept = s.spread(solution.Kept, solution.Coef), solution.Kept
	if slices.ContainsFunc(r.Triangle, notFinite) || slices.ContainsFunc(r.Coef, notFinite) || notFinite(solution.RSS) {
		return errOverflow
	}
	r.Centered = s.hasIntercept() || !slices.Contains(p.Triangle.Solve(append(slices.Clone(solution.Kept), s.width)).Kept, s.width)

	// A well-conditioned problem loses only its last digits or so, which are
	// worth another pass only if that is nearly free.
	const wellConditioned, fewCells = 1e3, 1e6
	if len(solution.Kept) > 0 && (solution.Condition() > wellConditioned || float64(r.Rows)*float64(s.width) < fewCells) {
		s.state.Phase, s.state.LastChange = refining, math.Inf(1)
		return nil
	}
	s.conclude()
	return nil
}

// refined takes a step of iterative refinement. Each gains about as many
// digits as the QR had right, until the steps stop shrinking.
func (s *Solver) refined(p *Pass) {
	const mostSteps, settled = 3, 1e-10
	r, kept, gradient := &s.state.Result, s.state.Kept, p.Gradient.Sum()
	for k, j := range kept {
		gradient[k] = gradient[j]
	}
	step := r.triangle().Solve(kept).SolveNormal(gradient[:len(kept)])
	change := 0.0
	for k, j := range kept {
		if step[k] != 0 {
			change = max(change, math.Abs(step[k])/max(math.Abs(r.Coef[j]), math.Abs(step[k])))
		}
	}
	improving := change <= s.state.LastChange/2 && !notFinite(p.Gradient.RSS())
	if improving {
		// The sum of squares was taken before the step, which lowers it by this much.
		r.Deviance = Number(max(0, p.Gradient.RSS()-floats.Dot(step, gradient[:len(kept)])))
		floats.Add(r.Coef, s.spread(kept, step))
	}
	if s.state.Refinements, s.state.LastChange = s.state.Refinements+1, change; !improving || change <= settled || s.state.Refinements == mostSteps {
		s.conclude()
	}
}

// spread returns values for the kept columns as a vector for all, zero elsewhere.
func (s *Solver) spread(kept []int, values []float64) []float64 {
	all := make([]float64, s.width)
	for k, j := range kept {
		all[j] = values[k]
	}
	return all
}
