package main

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Fit fits a formula with one [Shrink] term by penalized least squares.
func Fit(f term.FormulaTerm, data frame.Source, opts ...fit.Option) (*fit.Model, error) {
	mf, err := fit.NewFrame(f, data, shrinker{}, opts...)
	if err != nil {
		return nil, err
	}
	lambda, given := penalty.In(mf)
	if !given {
		lambda = 1
	}
	if !(lambda > 0) || math.IsInf(lambda, 1) {
		return nil, fmt.Errorf("the penalty is %v, and must be positive and finite", lambda)
	}
	m, err := mf.Matrices()
	if err != nil {
		return nil, err
	}
	if len(m.Auxiliary) != 1 {
		return nil, errors.New("the formula needs one shrink(...), which may hold a sum of terms")
	}
	estimate, err := solve(m.Predictors, m.Parts(0)[0], m.Y, lambda)
	if err != nil {
		return nil, err
	}
	return fit.NewModel(mf, estimate)
}

// solve minimizes |y - Xb - Zu|² + λ|u|² by Henderson's equations. With
// W = [X Z], they are (WᵀW + D)(b, u) = Wᵀy, where D is diagonal, with λ for each
// column of Z. The covariance of b is σ² times its block of (WᵀW + D)⁻¹.
func solve(x, z mat.Matrix, y []float64, lambda float64) (fit.Estimate, error) {
	rows, plain := x.Dims()
	if plain == 0 || rows <= plain {
		return fit.Estimate{}, errors.New("the model needs a column outside shrink(...), and more rows than such columns")
	}
	var w mat.Dense
	w.Augment(x, z)
	var system, inverse mat.SymDense
	system.SymOuterK(1, w.T())
	for j := plain; j < system.SymmetricDim(); j++ {
		system.SetSym(j, j, system.At(j, j)+lambda)
	}
	var factor mat.Cholesky
	if !factor.Factorize(&system) || factor.Cond() > maxCondition {
		return fit.Estimate{}, errors.New("the columns are collinear or badly scaled; remove or standardize some")
	}
	if err := factor.InverseTo(&inverse); err != nil {
		return fit.Estimate{}, err
	}

	response := mat.NewVecDense(rows, y)
	var moments, coef, residuals mat.VecDense
	moments.MulVec(w.T(), response)
	coef.MulVec(&inverse, &moments)
	residuals.MulVec(&w, &coef)
	residuals.SubVec(response, &residuals)
	b := coef.RawVector().Data[:plain]
	u := coef.RawVector().Data[plain:]

	dof := float64(rows - plain)
	variance := (mat.Dot(&residuals, &residuals) + lambda*floats.Dot(u, u)) / dof
	var cov mat.SymDense
	cov.ScaleSym(variance, inverse.SliceSym(0, plain))
	return fit.Estimate{Coef: b, Cov: &cov, DOF: dof, State: Shrunk{Coef: u}}, nil
}

// maxCondition is where the equations have about four correct digits left.
const maxCondition = 1e12
