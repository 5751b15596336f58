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
	j, err := learningJob(formula, opts)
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
	j, err := regressionJob(formula, fit.Gaussian{}, opts)
	if err != nil {
		return beam.PCollection{}, err
	}
	return j.insert(s, "beamfit.OLS", rows)
}

// GLM fits a generalized linear model, as [fit.GLM] does, for any family of
// package fit. It returns a PCollection of one []byte: the saved model, for
// [fit.LoadRegression]. Separation and a failure to converge give a model with a warning.
func GLM(s beam.Scope, formula string, rows beam.PCollection, family fit.Family, opts ...Option) (beam.PCollection, error) {
	j, err := regressionJob(formula, family, opts)
	if err != nil {
		return beam.PCollection{}, err
	}
	return j.insert(s, "beamfit.GLM", rows)
}

// Mixed fits a linear mixed model, as [mixed.Linear] does, by REML unless [ML] is
// given. The formula has the syntax of [mixed.Parse]. It returns a PCollection
// of one []byte: the saved model, for [mixed.Load].
//
// It also takes the options [Weights], [Counts], [MaxIterations] and [WithEnv].
func Mixed(s beam.Scope, formula string, rows beam.PCollection, opts ...Option) (beam.PCollection, error) {
	j, err := mixedJob(formula, opts)
	if err != nil {
		return beam.PCollection{}, err
	}
	return j.insert(s, "beamfit.Mixed", rows)
}

// Absorb fits least squares with fixed effects or instruments, as [absorb.OLS]
// does. The formula has the syntax of [absorb.Parse]. It returns a PCollection
// of one []byte: the saved model, for [absorb.Load].
//
// It takes the options [Weights], [Counts], [Cluster], [Robust] with HC0 or HC1,
// [MaxSweeps] and [WithEnv]. The effects are solved for on one worker, which
// needs a few words of memory for each row.
func Absorb(s beam.Scope, formula string, rows beam.PCollection, opts ...Option) (beam.PCollection, error) {
	j, err := absorbingJob(formula, opts)
	if err != nil {
		return beam.PCollection{}, err
	}
	return j.insert(s, "beamfit.Absorb", rows)
}
