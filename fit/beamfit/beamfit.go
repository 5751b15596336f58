package beamfit

import (
	"errors"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/termwise/termwise/fit"
)

// Learn learns the design of a formula, which need have no response. It
// returns a PCollection of one []byte: the saved design, for [Code] or
// [apply.Load]. The only option that applies is [WithEnv].
func Learn(s beam.Scope, formula string, rows beam.PCollection, opts ...Option) (beam.PCollection, error) {
	j, err := newJob(formula, nil, opts)
	if err != nil {
		return beam.PCollection{}, err
	}
	return j.insert(s, "beamfit.Learn", rows)
}

// OLS fits a linear model by least squares, as [fit.OLS] does. It returns a
// PCollection of one []byte: the saved model, for [fit.LoadRegression].
func OLS(s beam.Scope, formula string, rows beam.PCollection, opts ...Option) (beam.PCollection, error) {
	if newSettings(opts).link != nil {
		return beam.PCollection{}, errors.New("least squares has no link; use GLM with the Gaussian family")
	}
	j, err := newJob(formula, fit.Gaussian{}, opts)
	if err != nil {
		return beam.PCollection{}, err
	}
	return j.insert(s, "beamfit.OLS", rows)
}

// GLM fits a generalized linear model, as [fit.GLM] does, for one of
// [fit.Families]. It returns a PCollection of one []byte: the saved model, for
// [fit.LoadRegression]. Separation and a failure to converge give a model with a warning.
func GLM(s beam.Scope, formula string, rows beam.PCollection, family fit.Family, opts ...Option) (beam.PCollection, error) {
	if family == nil {
		return beam.PCollection{}, errors.New("the family is nil")
	}
	j, err := newJob(formula, family, opts)
	if err != nil {
		return beam.PCollection{}, err
	}
	return j.insert(s, "beamfit.GLM", rows)
}
