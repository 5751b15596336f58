// Package fit fits models from formulas.
//
// [OLS] and [GLM] give a [Regression], with R's numbers for inference. They
// pass over the data in blocks and never hold the design matrix, so any
// [frame.Source] will do, however large.
//
// [With] gives a formula interface to an estimator that knows only matrices.
// An estimator that needs more starts from a [Frame] and ends with [NewModel],
// as OLS and GLM do.
package fit

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// OLS fits a linear model by least squares.
//
// It makes one pass over the data after those of the schema, and up to three
// more to refine the coefficients if the problem is small or ill-conditioned.
// A column that earlier ones determine is aliased: its coefficient is NaN, and
// there is a warning.
func OLS(f term.FormulaTerm, data frame.Source, opts ...Option) (*Regression, error) {
	if newSettings(opts).link != nil {
		return nil, errors.New("least squares has no link; use GLM with the Gaussian family")
	}
	return GLM(f, data, Gaussian{}, opts...)
}

// GLM fits a generalized linear model by iteratively reweighted least squares,
// with a pass over the data for each step. A step that makes the fit worse is
// halved. Separation and a failure to converge give a result with a warning.
func GLM(f term.FormulaTerm, data frame.Source, family Family, opts ...Option) (*Regression, error) {
	s := newSettings(opts)
	if family == nil {
		return nil, errors.New("the family is nil")
	}
	if s.link == nil {
		s.link = family.DefaultLink()
	}
	if s.link == nil {
		return nil, errors.New("the family has no default link; give one with WithLink")
	}
	mf, err := NewFrame(f, data, traits.Statistical{}, append(slices.Clip(opts), func(s *settings) { s.solving = solving{} })...)
	if err != nil {
		return nil, err
	}
	solver, err := solve.New(solve.Config{
		Design: mf.design, Family: family, Link: s.link, Covariance: solve.Covariance(s.covariance),
		MaxIterations: s.maxIterations, Tolerance: s.tolerance,
	})
	if err != nil {
		return nil, err
	}
	result, err := solver.Run(mf.data, s.columnOptions()...)
	if err != nil {
		return nil, err
	}
	result.Warnings = append(mf.design.Warnings(), result.Warnings...)
	design, err := solve.WithoutClusters(mf.design, result.Dropped)
	if err != nil {
		return nil, err
	}
	return &Regression{newModel(design, result, s.link), family}, nil
}
