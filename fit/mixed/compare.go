package mixed

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/dist"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/mixedfit"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/options"
)

// Candidate is a model that [Compare] can test: a [*Model], or a [*fit.Regression]
// to stand for no random effects.
type Candidate interface {
	Design() *apply.Design
	Family() fit.Family
	Link() fit.Link
	Converged() bool
	LogLikelihood() float64
	Parameters() int
}

// Comparison tests each of a sequence of nested models against the one before.
// A model's Deviance is minus twice its log-likelihood, and its F test is the
// likelihood-ratio test again.
type Comparison struct {
	fit.Comparison
	// Warnings says whether the models were fitted again.
	Warnings []diag.Warning
}

// Compare runs likelihood-ratio tests on models that go from smaller to larger, or
// from larger to smaller. They must have one family and link, and have been fitted
// to the same rows of data. That each is nested in its neighbour is checked on the numbers,
// so (1 | g/a) is nested in (0 + a | g).
//
// Restricted likelihoods can be compared only between models with the same fixed
// effects. Otherwise each REML model is fitted again by maximum likelihood, and a
// warning says so.
//
// A variance cannot be negative, so the test that one is zero is conservative: its
// p-value is about twice too large.
func Compare(models []Candidate, data frame.Source, opts ...fit.CompareOption) (*Comparison, error) {
	if len(models) < 2 {
		return nil, errors.New("a comparison needs at least two models")
	}
	if err := checkSameRows(models, data); err != nil {
		return nil, err
	}
	growing := models[0].Parameters() <= models[1].Parameters()
	neighbours := func(i int) (small, large Candidate) {
		if growing {
			return models[i-1], models[i]
		}
		return models[i], models[i-1]
	}

	sameFixed := true
	for i := 1; i < len(models); i++ {
		small, large := neighbours(i)
		same, err := checkNested(small, large, data)
		if err != nil {
			return nil, fmt.Errorf("models %d and %d: %w", i, i+1, err)
		}
		sameFixed = sameFixed && same
	}

	c := new(Comparison)
	isML := func(m Candidate) bool { return !isREML(m) }
	if slices.ContainsFunc(models, isREML) && (!sameFixed || slices.ContainsFunc(models, isML)) {
		var err error
		if models, err = refitByML(models, data); err != nil {
			return nil, err
		}
		c.Warnings = append(c.Warnings, refitted(sameFixed))
	}

	for i, m := range models {
		if !m.Converged() {
			return nil, fmt.Errorf("model %d did not converge", i+1)
		}
		test := fit.Test{Statistic: math.NaN(), PValue: math.NaN()}
		if i > 0 {
			var err error
			small, large := neighbours(i)
			if test, err = likelihoodRatio(small, large, options.Of(opts).Tolerance); err != nil {
				return nil, fmt.Errorf("models %d and %d: %w", i, i+1, err)
			}
		}
		c.Models = append(c.Models, fit.ComparedModel{
			Parameters:      m.Parameters(),
			Deviance:        -2 * m.LogLikelihood(),
			LogLikelihood:   m.LogLikelihood(),
			LikelihoodRatio: test,
			F:               test,
		})
	}
	return c, nil
}

func isREML(m Candidate) bool {
	mixed, ok := m.(*Model)
	return ok && mixed.IsREML()
}

func refitted(sameFixed bool) diag.Warning {
	reason := "their fixed effects differ"
	if sameFixed {
		reason = "not all of them were fitted by REML"
	}
	return diag.Warning{Kind: diag.Refitted, Message: "the models were refitted by maximum likelihood, since " + reason}
}

func refitByML(models []Candidate, data frame.Source) ([]Candidate, error) {
	models = slices.Clone(models)
	for i, m := range models {
		if !isREML(m) {
			continue
		}
		mf, err := m.(*Model).frame(data, ML())
		if err == nil {
			models[i], err = fitLinear(mf)
		}
		if err != nil {
			return nil, fmt.Errorf("model %d: %w", i+1, err)
		}
	}
	return models, nil
}

func likelihoodRatio(small, large Candidate, tolerance float64) (fit.Test, error) {
	gain := large.LogLikelihood() - small.LogLikelihood()
	if gain < -tolerance-1e-6*(1+1e-3*math.Abs(small.LogLikelihood())) {
		return fit.Test{}, fmt.Errorf("the larger has a log-likelihood lower by %v, so its search has missed the maximum", -gain)
	}
	test := fit.Test{Statistic: 2 * max(gain, 0), DOF: large.Parameters() - small.Parameters(), DenominatorDOF: math.Inf(1)}
	test.PValue = dist.FTail(test.Statistic/float64(test.DOF), float64(test.DOF), test.DenominatorDOF)
	return test, nil
}

// familyOf returns the family of a model, or nil if the model is linear.
func familyOf(m Candidate) fit.Family {
	if m.Family() == nil || glm.IsLeastSquares(m.Family(), m.Link()) {
		return nil
	}
	return m.Family()
}

// checkSameRows fails unless all the models were fitted to the same rows of data.
func checkSameRows(models []Candidate, data frame.Source) error {
	var first uint64
	for i, m := range models {
		digest, err := digestOf(m, data)
		if err != nil {
			return fmt.Errorf("model %d: %w", i+1, err)
		}
		if i == 0 {
			first = digest
		}
		if digest != first {
			return fmt.Errorf("models 1 and %d were not fitted to the same rows, response and weights; "+
				"if missing values are the cause, leave those rows out of all the models", i+1)
		}
	}
	return nil
}

// digestOf returns the digest of a model's training rows, or an error if data is not those.
func digestOf(m Candidate, data frame.Source) (uint64, error) {
	mixed, _ := m.(*Model)
	regression, _ := m.(*fit.Regression)
	if mixed == nil && regression == nil {
		return 0, errors.New("it is not a mixed model or a regression")
	}
	if mixed != nil && mixed.state == nil || regression != nil && regression.Model == nil {
		return 0, errEmptyModel
	}
	mf, err := fit.FrameOf(m.Design(), data, mixedfit.Type{Family: familyOf(m)})
	if err != nil {
		return 0, err
	}
	tally, err := fit.Fold(mf, func() *mixedfit.Tally { return new(mixedfit.Tally) })
	switch {
	case err != nil:
		return 0, err
	case regression != nil:
		_, err = regression.Diagnose(data)
	case !mixed.hasDigest(tally.Digest):
		err = solve.ErrOtherRows
	}
	return tally.Digest, err
}
