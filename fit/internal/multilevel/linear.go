package multilevel

import (
	"errors"
	"fmt"
	"math"

	"github.com/termwise/termwise/fit/internal/vec"
)

// LinearPasses is the number of passes that a linear model makes over its rows.
const LinearPasses = 3

// Linear is the fit of a linear mixed model, between two passes over the rows.
//
//  1. The first pass fits least squares, and finds the bases that whiten the columns.
//  2. The second sums the cross-products, in which the search finds the optimum.
//  3. The third sums the squared residuals there. The cross-products give that
//     sum only as a difference, which loses digits where the groups differ a lot.
type Linear struct {
	problem Problem
	reml    bool
	state   LinearState
}

// LinearState is all that a Linear has learned from passes.
type LinearState struct {
	Passes int

	// From the first pass. The model is fitted to the residuals of least squares,
	// divided by their root mean square.
	Whitening    whitening
	LeastSquares []float64
	Scale        float64
	LogWeights   float64

	// From the second.
	Penalty     float64 // |u|², in the scaled response
	RSS         float64 // the penalized sum, as the cross-products gave it
	Determinant float64 // the terms of the criterion that do not have that sum

	Result Result
}

// NewLinear returns a fit that has made no pass. It maximizes the restricted
// likelihood if reml is true, and otherwise the likelihood.
func NewLinear(p Problem, reml bool) *Linear { return &Linear{problem: p, reml: reml} }

// Pass is what one pass has gathered from some of the rows. Its fields can be
// encoded by package gob, and decoded into the same pass of an equal fit.
type Pass interface {
	// Add takes in rows.
	Add(rows Rows) error
	// Merge takes in the same pass over other rows.
	Merge(other Pass) error
	// finish advances the fit by a pass that has all the rows.
	finish() error
}

// Done reports whether no pass is left.
func (l *Linear) Done() bool { return l.state.Passes == LinearPasses }

// NewPass returns the next pass, with no rows seen.
func (l *Linear) NewPass() Pass {
	switch l.state.Passes {
	case 0:
		return &surveyPass{fit: l, Survey: newSurvey(l.problem)}
	case 1:
		return newProductsPass(l)
	}
	return &residualPass{fit: l}
}

// PassCells returns the number of cells that the next pass keeps for the groups.
func (l *Linear) PassCells() int {
	if l.state.Passes != 1 {
		return 0
	}
	return int(l.state.Whitening.groupCells(1))
}

// State returns what the fit has learned, for package gob to encode or decode.
func (l *Linear) State() *LinearState { return &l.state }

// Advance takes in a pass over all the rows.
func (l *Linear) Advance(p Pass) error {
	if err := p.finish(); err != nil {
		return err
	}
	l.state.Passes++
	return nil
}

// Result returns the fit, once it is done.
func (l *Linear) Result() Result { return l.state.Result }

// dof returns the degrees of freedom of the residual variance.
func (l *Linear) dof() float64 {
	if l.reml {
		return l.state.Result.Observations - float64(len(l.state.Whitening.Fixed.Kept))
	}
	return l.state.Result.Observations
}

// surveyPass is the first pass.
type surveyPass struct {
	Survey                   survey
	Observations, LogWeights float64

	fit        *Linear
	y, weights []float64
}

func (p *surveyPass) Add(rows Rows) error {
	p.y = rows.lessOffset(p.y)
	p.weights = rows.totalWeights(p.weights)
	p.Survey.add(rows, p.y, p.weights)
	p.Observations += rows.observations()
	for i, weight := range rows.Weights {
		if weight > 0 {
			p.LogWeights += rows.Count(i) * math.Log(weight)
		}
	}
	return nil
}

func (p *surveyPass) Merge(other Pass) error {
	o := other.(*surveyPass)
	p.Survey.merge(o.Survey)
	p.Observations += o.Observations
	p.LogWeights += o.LogWeights
	return nil
}

func (p *surveyPass) finish() error {
	if p.Observations == 0 {
		return errNoWeight
	}
	w, solution := p.Survey.whiten(p.fit.problem, p.Observations)
	if err := w.check(); err != nil {
		return err
	}
	for k, shape := range w.Shapes {
		groups := w.observedGroups(k)
		for block, width := range shape.Blocks {
			if effects := groups * width; float64(effects) >= p.Observations {
				err := fmt.Errorf("its %d levels have %d random effects for %v rows, so their variance cannot be told from the residuals'", groups, effects, p.Observations)
				return &GroupingError{Place: Place{k, block}, Err: err}
			}
		}
	}
	coef := make([]float64, p.fit.problem.Columns)
	for i, kept := range solution.Kept {
		coef[kept] = solution.Coef[i]
	}
	switch norm := math.Sqrt(solution.RSS); {
	case !isFinite(norm):
		return errors.New("the squares of the response overflow; rescale it")
	case norm <= roundingError*solution.Size(coef) || p.Observations <= float64(len(solution.Kept)):
		return errors.New("the fixed effects fit the response exactly, which leaves no variance to estimate")
	}
	s := &p.fit.state
	s.Whitening = w
	s.LeastSquares = coef
	s.Scale = math.Sqrt(solution.RSS / p.Observations)
	s.LogWeights = p.LogWeights
	s.Result = Result{Observations: p.Observations, Triangle: p.Survey.Fixed}
	return nil
}

// residualPass is the third pass.
type residualPass struct {
	RSS float64

	fit             *Linear
	fitted, weights []float64
}

func (p *residualPass) Add(rows Rows) error {
	result := p.fit.state.Result
	p.fitted = LinearPredictor(p.fitted, rows, result.Coef, result.Groupings)
	p.weights = rows.totalWeights(p.weights)
	unscale := 1 / p.fit.state.Scale
	sum := 0.0
	for i, fitted := range p.fitted {
		residual := (rows.Y[i] - fitted) * unscale
		sum += p.weights[i] * residual * residual
	}
	p.RSS += sum
	return nil
}

func (p *residualPass) Merge(other Pass) error {
	p.RSS += other.(*residualPass).RSS
	return nil
}

func (p *residualPass) finish() error {
	s := &p.fit.state
	rss := p.RSS + s.Penalty
	dof := p.fit.dof()
	r := &s.Result
	r.Imprecise = r.Imprecise || math.Abs(rss-s.RSS) > 1e-4*rss
	r.Converged = r.Converged && !r.Imprecise
	r.rescale(math.Sqrt(rss / s.RSS))
	r.LogLikelihood = -(s.Determinant - s.LogWeights + dof*(1+math.Log(2*math.Pi)+2*math.Log(r.Sigma))) / 2
	return nil
}

// rescale multiplies σ, and all that is in proportion to it.
func (r *Result) rescale(ratio float64) {
	r.Sigma *= ratio
	for _, vector := range r.Root {
		vec.Scale(vector, ratio)
	}
	for _, g := range r.Groupings {
		vec.Scale(g.Covariance, ratio*ratio)
		vec.Scale(g.ModeStdDevs, ratio)
	}
}
