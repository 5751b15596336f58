package fit

import (
	"errors"

	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
)

// Option adjusts a fit.
type Option func(*settings)

type settings struct {
	extras   solve.Extras
	hints    []schema.Option
	complete []term.Term
	policy   modelcols.Policy
	values   map[string]any // by the name of their [Setting], which knows the type
	err      error
}

func newSettings(opts []Option) settings {
	s := settings{values: make(map[string]any)}
	options.Apply(&s, opts)
	return s
}

func (s *settings) require(ok bool, message string) {
	if !ok && s.err == nil {
		s.err = errors.New(message)
	}
}

func (s settings) columnOptions() []modelcols.Option {
	return []modelcols.Option{modelcols.Missing(s.policy)}
}

// Weights gives precision weights: a row's variance is in inverse proportion
// to its weight. For [Binomial] proportions they are the numbers of trials. A
// row of weight zero is not an observation.
func Weights(t term.Term) Option { return func(s *settings) { s.extras.Weights = t } }

// Counts gives frequency weights: the fit is that of the table with each row
// repeated so many times. Transforms such as center and bs still learn from
// each row once.
func Counts(t term.Term) Option { return func(s *settings) { s.extras.Counts = t } }

// CompleteIn also drops the rows in which a factor of the given terms or
// formulas is missing, so that different models can be fitted to the same rows.
func CompleteIn(terms ...term.Term) Option {
	return func(s *settings) { s.complete = append(s.complete, terms...) }
}

// Hints passes options to the schema stage.
func Hints(hints ...schema.Option) Option {
	return func(s *settings) { s.hints = append(s.hints, hints...) }
}

// Missing sets the policy for missing values: [modelcols.Drop], the default,
// or [modelcols.Raise].
func Missing(p modelcols.Policy) Option {
	return func(s *settings) {
		s.policy = p
		s.require(p != modelcols.Keep, "a fit cannot keep rows with missing values")
	}
}

// WithLink sets the link of a [GLM]. Nil is the family's default.
func WithLink(link Link) Option {
	if link == nil {
		return LinkSetting.unset()
	}
	return LinkSetting.Option(link)
}

// MaxIterations bounds the steps of a [GLM], otherwise 100.
func MaxIterations(n int) Option {
	return func(s *settings) {
		IterationsSetting.Option(n)(s)
		s.require(n > 0, "the number of iterations must be positive")
	}
}

// Tolerance sets when a [GLM] has converged: when no coefficient changes by
// more than this fraction of its size plus its scale, which is about its
// standard error, and the fitted values change as little. The default is 1e-8.
// A large fit also stops when the next step is sure to be that small.
func Tolerance(fraction float64) Option {
	return func(s *settings) {
		ToleranceSetting.Option(fraction)(s)
		s.require(fraction > 0, "the tolerance must be positive")
	}
}

// HC is a heteroskedasticity-consistent estimate of covariance.
type HC string

// The estimates, by what each does to a squared residual.
const (
	HC0 HC = "HC0" // nothing
	HC1 HC = "HC1" // multiplies it by n/(n-p)
	HC2 HC = "HC2" // divides it by 1 - leverage
	HC3 HC = "HC3" // divides it by (1 - leverage)²
)

// Robust makes a [Regression] use robust standard errors, at the cost of a pass.
func Robust(estimate HC) Option {
	if estimate == "" {
		return RobustSetting.unset()
	}
	return RobustSetting.Option(estimate)
}

// Cluster makes a [Regression] use standard errors that are clustered by the
// values of t, or by their combinations if t is an interaction. For G clusters
// they have the factor G/(G-1)·(n-1)/(n-p). A family with t tests then has G-1
// degrees of freedom, and one with z tests keeps them.
//
// Given more than once, or with a sum, it clusters in several ways: the
// covariance for a and b is the sum of theirs less that for their combinations,
// and G is that of the way with fewest clusters. If the result is not positive
// semi-definite, its negative eigenvalues are set to zero, with a warning.
func Cluster(t term.Term) Option {
	return func(s *settings) {
		switch {
		case s.extras.Cluster == nil:
			s.extras.Cluster = t
		case t != nil:
			s.extras.Cluster = term.Sum(s.extras.Cluster, t)
		}
	}
}
