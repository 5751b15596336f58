package main

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// fe is the non-matrix term for a fixed effect: an intercept for each group,
// which gets no columns.
type fe struct{ group term.Term }

func (t fe) String() string        { return "fe(" + t.group.String() + ")" }
func (t fe) Operands() []term.Term { return []term.Term{term.C(t.group, nil)} }
func (fe) Role() string            { return "fe" }

// within is the type of model. The groups' intercepts stand in for the usual one.
type within struct{}

func (within) DropIntercept() bool { return true }

// Syntax gives fe(g) its meaning in a formula string.
func (within) Syntax() map[string]func([]term.Term) term.Term {
	return map[string]func([]term.Term) term.Term{"fe": func(args []term.Term) term.Term {
		if len(args) != 1 {
			return term.Invalid(errors.New("fe takes one variable"))
		}
		return fe{args[0]}
	}}
}

// fitWithin estimates slopes from the variation within groups.
func fitWithin(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
	mf, err := fit.NewFrame(f, data, within{})
	if err != nil {
		return nil, err
	}
	m, err := mf.Matrices()
	if err != nil {
		return nil, err
	}
	rows, width := m.Predictors.Dims()
	if len(m.Auxiliary) != 1 || m.Auxiliary[0].Term.Role() != (fe{}).Role() || width == 0 {
		return nil, errors.New("the formula needs one fe term, a predictor, and no offset")
	}
	groups := m.Auxiliary[0].Factors[0].Codes
	var both mat.Dense
	both.Augment(m.Predictors, mat.NewVecDense(rows, m.Y))
	means := subtractMeans(&both, groups)
	estimate, err := leastSquares(both.Slice(0, rows, 0, width), both.ColView(width), float64(rows-width-len(means)))
	if err != nil {
		return nil, err
	}

	// A prediction is its group's mean response, moved along the slopes.
	slopes := estimate.Coef
	estimate.Predict = func(c *modelcols.Columns) ([]float64, error) {
		predicted := make([]float64, c.Len())
		for i, group := range c.Auxiliary[0].Factors[0].Codes {
			mean, seen := means[group]
			if !seen { // a level that is listed, or Boolean, need not occur
				return nil, fmt.Errorf("the group of row %d has no fixed effect", c.Rows()[i]+1)
			}
			predicted[i] = mean[width] + floats.Dot(c.Predictors.RawRowView(i), slopes) - floats.Dot(mean[:width], slopes)
		}
		return predicted, nil
	}
	return fit.NewModel(mf, estimate)
}

// subtractMeans centres the rows of each group, and returns the groups' means.
func subtractMeans(m *mat.Dense, groups []int32) map[int32][]float64 {
	_, width := m.Dims()
	means, sizes := make(map[int32][]float64), make(map[int32]float64)
	for i, group := range groups {
		if sizes[group]++; means[group] == nil {
			means[group] = make([]float64, width)
		}
		for j, v := range m.RawRowView(i) {
			means[group][j] += (v - means[group][j]) / sizes[group]
		}
	}
	for i, group := range groups {
		floats.Sub(m.RawRowView(i), means[group])
	}
	return means
}

func leastSquares(x mat.Matrix, y mat.Vector, dof float64) (fit.Estimate, error) {
	var gram, cov mat.SymDense
	var factor mat.Cholesky
	if gram.SymOuterK(1, x.T()); dof < 1 || !factor.Factorize(&gram) || factor.Cond() > 1e12 {
		return fit.Estimate{}, errors.New("the predictors do not vary enough within the groups")
	}
	var coef, residuals mat.VecDense
	if err := errors.Join(coef.SolveVec(x, y), factor.InverseTo(&cov)); err != nil {
		return fit.Estimate{}, err
	}
	residuals.MulVec(x, &coef)
	residuals.SubVec(y, &residuals)
	cov.ScaleSym(mat.Dot(&residuals, &residuals)/dof, &cov)
	return fit.Estimate{Coef: coef.RawVector().Data, Cov: &cov, DOF: dof}, nil
}
