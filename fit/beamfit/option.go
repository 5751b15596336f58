package beamfit

import (
	"errors"
	"math"
	"reflect"
	"slices"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/patsycompat"
)

// Option adjusts a transform.
type Option func(*settings)

type settings struct {
	env     envName
	link    fit.Link
	fitting fitting
	err     error
}

func newSettings(opts []Option) (s settings) {
	for _, opt := range opts {
		if opt != nil {
			opt(&s)
		}
	}
	return s
}

func (s *settings) require(ok bool, message string) {
	if !ok && s.err == nil {
		s.err = errors.New(message)
	}
}

// refuseFitting fails if an option is one that only a fit can use.
func (s *settings) refuseFitting() {
	s.require(s.link == nil && reflect.ValueOf(s.fitting).IsZero(), "options other than WithEnv apply only to OLS and GLM")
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
		var err error
		if s.env, err = nameEnv(env); s.err == nil {
			s.err = err
		}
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

// Cluster names the column by which standard errors are clustered. See [fit.Cluster].
func Cluster(column string) Option {
	return func(s *settings) {
		s.fitting.Cluster = column
		s.require(column != "", "the name of the column of clusters is empty")
	}
}

// Robust asks for robust standard errors. See [fit.Robust].
func Robust(estimate fit.HC) Option {
	return func(s *settings) { s.fitting.Robust = string(estimate) }
}

// WithLink sets the link of a [GLM] to one of [fit.Links].
func WithLink(link fit.Link) Option { return func(s *settings) { s.link = link } }

// MaxIterations bounds the steps of a [GLM], otherwise 25, and at most 1000.
// Each is a stage of the pipeline, so a step that fails and its line search
// count too. A fit that uses them all has not converged, and says so in a
// warning; if it has not even found coefficients in range, the job fails instead.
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
		s.require(fraction > 0 && fraction <= math.MaxFloat64, "the tolerance must be positive and finite")
	}
}

// Start gives a [GLM] the coefficients to start from. See [fit.Start].
func Start(coef []float64) Option {
	return func(s *settings) {
		s.fitting.Start = slices.Clone(coef)
		for j, v := range coef {
			s.require(!math.IsInf(v, 0), "a starting value is infinite")
			if math.IsNaN(v) { // which JSON cannot take to the workers
				s.fitting.Start[j] = 0
			}
		}
	}
}
