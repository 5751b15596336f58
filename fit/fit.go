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

	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// OLS fits a linear model by least squares.
//
// It makes one pass over the data after those of the schema, and up to three
// more to refine the coefficients if the problem is small or ill-conditioned.
// A column that earlier ones determine is aliased: its coefficient is NaN, and
// there is a warning.
func OLS(f term.FormulaTerm, data frame.Source, opts ...Option) (*Regression, error) {
	if _, given := LinkSetting.in(newSettings(opts)); given {
		return nil, errors.New("least squares has no link; use GLM with the Gaussian family")
	}
	return GLM(f, data, Gaussian{}, opts...)
}

// GLM fits a generalized linear model by Newton's method with a line search,
// with a pass over the data for each step. It finds its own start, and reaches
// the maximum of a concave likelihood if that is inside the range of the link.
// Separation, a maximum on the edge of that range and a failure to converge
// give a result with a warning.
func GLM(f term.FormulaTerm, data frame.Source, family Family, opts ...Option) (*Regression, error) {
	if family == nil {
		return nil, errors.New("the family is nil")
	}
	mf, err := NewFrame(f, data, regressionType{family}, opts...)
	if err != nil {
		return nil, err
	}
	link, given := LinkSetting.In(mf)
	if !given {
		link = family.DefaultLink()
	}
	if link == nil {
		return nil, errors.New("the family has no default link; give one with WithLink")
	}
	robust, _ := RobustSetting.In(mf)
	config := solve.Config{Design: mf.design, Family: family, Link: link, Covariance: fitted.Covariance(robust)}
	config.MaxIterations, _ = IterationsSetting.In(mf)
	config.Tolerance, _ = ToleranceSetting.In(mf)
	config.Start, _ = StartSetting.In(mf)
	solver, err := solve.New(config)
	if err != nil {
		return nil, err
	}
	result, err := solver.Run(mf.data, mf.columnOptions()...)
	if err != nil {
		return nil, err
	}
	result.Warnings = append(mf.design.Warnings(), result.Warnings...)
	design, err := mf.modelDesign(result.Dropped > 0)
	if err != nil {
		return nil, err
	}
	if result.EstimatedTheta {
		family = NegativeBinomial{Theta: result.Parameter}
	}
	return newRegression(design, result, family, link), nil
}

// regressionType is the type of model that OLS and GLM fit.
type regressionType struct{ family Family }

func (r regressionType) Needs() Needs {
	return Needs{
		Family:   r.family,
		Roles:    []string{term.OffsetRole, WeightsRole, CountsRole, ClusterRole},
		Settings: []AnySetting{LinkSetting, RobustSetting, IterationsSetting, ToleranceSetting, StartSetting},
	}
}
