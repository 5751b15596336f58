package absorb

import (
	"errors"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/absorbfit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// MaxSweeps bounds the iterations of each solution for the effects. The default is
// 10,000. One sweep visits every row's groups. Most data needs a few tens.
func MaxSweeps(n int) fit.Option { return absorbfit.SweepsSetting.Option(n) }

// OLS fits by least squares, or in two stages if the formula has instruments.
//
// It takes the options [fit.Weights], [fit.Counts], [fit.Robust] with HC0 or HC1,
// [fit.Cluster], [fit.Hints], [fit.Missing], [fit.CompleteIn] and [MaxSweeps]. Once it
// has a design it reads the data two to six times. Of each row it keeps only the
// groups, the weight and the variables of slopes.
//
// A predictor that the effects absorb is aliased: its coefficient is NaN, with a warning.
func OLS(f term.FormulaTerm, data frame.Source, opts ...fit.Option) (*Model, error) {
	mf, err := newFrame(f, data, nil, opts...)
	if err != nil {
		return nil, err
	}
	estimate, err := absorbfit.FitLinear(mf)
	if err != nil {
		return nil, err
	}
	return wrap(fit.NewModel(mf, estimate))
}

// GLM fits a generalized linear model by maximum likelihood. A binomial response may
// be successes + failures, and a Poisson one need not be whole.
//
// It takes the options of [OLS], and [fit.WithLink], [fit.MaxIterations] and
// [fit.Tolerance], but no instruments. It keeps a few more numbers for each row.
//
// A group whose responses are all at one end of their range, such as counts that are
// all zero, has an infinite effect. Its rows are dropped, and [Model.BoundaryRows] counts them.
func GLM(f term.FormulaTerm, data frame.Source, family fit.Family, opts ...fit.Option) (*Model, error) {
	if family == nil {
		return nil, errors.New("the family is nil")
	}
	mf, err := newFrame(f, data, family, opts...)
	if err != nil {
		return nil, err
	}
	estimate, err := absorbfit.FitGeneralized(mf, family)
	if err != nil {
		return nil, err
	}
	return wrap(fit.NewModel(mf, estimate))
}

// Design returns the design that [OLS] would fit, without fitting it. It has the
// endogenous terms among its predictors, and no intercept if groups have theirs.
func Design(f term.FormulaTerm, data frame.Source, opts ...fit.Option) (*apply.Design, error) {
	mf, err := newFrame(f, data, nil, opts...)
	if err != nil {
		return nil, err
	}
	return mf.Design(), nil
}

// newFrame returns the frame of a fit. Its family is nil for least squares.
func newFrame(f term.FormulaTerm, data frame.Source, family fit.Family, opts ...fit.Option) (*fit.Frame, error) {
	if data != nil {
		f = apply.Expand(f, data.Names(), Syntax{})
	}
	f, model := absorbfit.Prepare(f, family)
	return fit.NewFrame(f, data, model, opts...)
}
