package mixed

import (
	"errors"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/mixedfit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// ML asks [Linear] to maximize the likelihood, not the restricted likelihood (REML).
func ML() fit.Option { return mixedfit.MLSetting.Option(true) }

// Linear fits a linear mixed model, by REML unless [ML] is given.
//
// It also takes the options [fit.Weights], [fit.Counts], [fit.Hints], [fit.Missing],
// [fit.CompleteIn] and [fit.MaxIterations]. It reads the data three times once it has
// a design, and its memory grows with the groups and their pairs, not with the rows.
//
// A variance of zero or a correlation of ±1 is a result, with a warning that the
// fit is singular.
func Linear(f term.FormulaTerm, data frame.Source, opts ...fit.Option) (*Model, error) {
	mf, err := fit.NewFrame(f, data, mixedfit.Type{}, opts...)
	if err != nil {
		return nil, err
	}
	return fitLinear(mf)
}

func fitLinear(mf *fit.Frame) (*Model, error) {
	estimate, err := mixedfit.FitLinear(mf)
	if err != nil {
		return nil, err
	}
	return wrap(fit.NewModel(mf, estimate))
}

// GLM fits a generalized linear mixed model, by maximum likelihood with Laplace's
// approximation. The family must have a fixed dispersion, as [fit.Binomial] and
// [fit.Poisson] have. A binomial response may be successes + failures.
//
// It takes the options of [Linear], and [fit.WithLink]. It keeps the rows in memory.
func GLM(f term.FormulaTerm, data frame.Source, family fit.Family, opts ...fit.Option) (*Model, error) {
	if family == nil {
		return nil, errors.New("the family is nil")
	}
	if err := mixedfit.CheckFamily(family); err != nil {
		return nil, err
	}
	mf, err := fit.NewFrame(f, data, mixedfit.Type{Family: family}, opts...)
	if err != nil {
		return nil, err
	}
	estimate, err := mixedfit.FitGeneralized(mf, family)
	if err != nil {
		return nil, err
	}
	return wrap(fit.NewModel(mf, estimate))
}
