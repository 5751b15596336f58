package beamfit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/patsycompat"
)

// Option adjusts a transform. One that the transform cannot use is an error.
type Option func(*settings)

type settings struct {
	env     envName
	link    fit.Link
	fitting fitting
	err     error
}

func newSettings(opts []Option) (s settings) {
	options.Apply(&s, opts)
	return s
}

func (s *settings) require(ok bool, message string) {
	if !ok && s.err == nil {
		s.err = errors.New(message)
	}
}

// check fails if an option is invalid, or is neither WithEnv nor one that the transform takes.
func (s *settings) check(transform string, takes ...string) error {
	if s.err != nil {
		return s.err
	}
	f := &s.fitting
	for _, option := range []struct {
		name  string
		given bool
	}{
		{"Weights", f.Weights != ""},
		{"Counts", f.Counts != ""},
		{"Cluster", f.Clusters != nil},
		{"Robust", f.Robust != ""},
		{"WithLink", s.link != nil},
		{"MaxIterations", f.MaxIterations != 0},
		{"Tolerance", f.Tolerance != 0},
		{"Start", f.Start != nil},
		{"ML", f.ML},
		{"MaxSweeps", f.MaxSweeps != 0},
	} {
		if option.given && !slices.Contains(takes, option.name) {
			return fmt.Errorf("%s cannot use the option %s", transform, option.name)
		}
	}
	return nil
}

// WithEnv gives the formula the names that env returns, such as functions and
// transforms of your own. Workers find env by its name, so it must be a
// top-level function, registered with Beam during init:
//
//	func init() { beam.RegisterFunction(myEnv) }
//
// The [term.Learner] of a transform needs MarshalBinary and UnmarshalBinary.
// [Code] sees no formula, so what the environment's Calls build must also be
// among its Functions or Transforms. Its Model, if any, is the type of model
// that [Learn] codes for.
func WithEnv(env func() patsycompat.Env) Option {
	return func(s *settings) {
		name, err := nameEnv(env)
		s.env = name
		s.err = cmp.Or(s.err, err)
	}
}

// Weights names the column of precision weights. See [fit.Weights].
func Weights(column string) Option {
	return func(s *settings) {
		s.fitting.Weights = column
		s.require(column != "", "the name of the column of weights is empty")
	}
}

// Counts names the column of frequency weights. See [fit.Counts].
func Counts(column string) Option {
	return func(s *settings) {
		s.fitting.Counts = column
		s.require(column != "", "the name of the column of counts is empty")
	}
}

// Cluster names the column by which standard errors are clustered, or with
// "a:b" the combinations of several. Given more than once, it clusters in
// several ways. See [fit.Cluster].
func Cluster(column string) Option {
	return func(s *settings) {
		s.fitting.Clusters = append(s.fitting.Clusters, column)
		s.require(column != "", "the name of the column of clusters is empty")
	}
}

// Robust asks for robust standard errors. See [fit.Robust].
func Robust(estimate fit.HC) Option { return func(s *settings) { s.fitting.Robust = estimate } }

// WithLink sets the link of a [GLM] to one of [fit.Links].
func WithLink(link fit.Link) Option { return func(s *settings) { s.link = link } }

// MaxIterations bounds the steps of a [GLM], otherwise 25, and at most 1000.
// Each is a stage of the pipeline, so a step that fails and its line search
// count too. A fit that uses them all has not converged, and says so in a
// warning; if it has not even found coefficients in range, the job fails instead.
//
// For [Mixed] it is [fit.MaxIterations], and costs no stages.
func MaxIterations(n int) Option {
	return func(s *settings) {
		s.fitting.MaxIterations = n
		s.require(n > 0, "the number of iterations must be positive")
	}
}

// Tolerance sets when a [GLM] has converged. See [fit.Tolerance].
func Tolerance(fraction float64) Option {
	return func(s *settings) {
		s.fitting.Tolerance = fraction
		s.require(fraction > 0 && !math.IsInf(fraction, 1), "the tolerance must be positive and finite")
	}
}

// Start gives a [GLM] the coefficients to start from. See [fit.Start].
func Start(coef []float64) Option {
	// NaN counts as 0, and JSON could not take it to the workers.
	start := slices.Clone(coef)
	for j, v := range start {
		if math.IsNaN(v) {
			start[j] = 0
		}
	}
	isInfinite := func(v float64) bool { return math.IsInf(v, 0) }
	return func(s *settings) {
		s.fitting.Start = start
		s.require(!slices.ContainsFunc(start, isInfinite), "a starting value is infinite")
	}
}

// ML asks [Mixed] to maximize the likelihood, not the restricted likelihood. See [mixed.ML].
func ML() Option { return func(s *settings) { s.fitting.ML = true } }

// MaxSweeps bounds the iterations of each of [Absorb]'s solutions for the
// effects. They cost no stages. See [absorb.MaxSweeps].
func MaxSweeps(n int) Option {
	return func(s *settings) {
		s.fitting.MaxSweeps = n
		s.require(n > 0, "the number of sweeps must be positive")
	}
}
