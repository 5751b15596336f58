// Package proptest tests formula code by its properties.
//
// The generators, for use with pgregory.net/rapid, draw tables, terms, formulas
// and codings. The Equate options let go-cmp compare terms, designs and
// matrices. The Check functions run every law that applies to a term, a
// transform, a coding or an estimator of your own.
//
// A suite draws the same cases on every run, and cuts a failing one down before
// it reports it. To test thread counts it changes GOMAXPROCS for a moment, so
// do not call one from a parallel test.
package proptest

import (
	"pgregory.net/rapid"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/patsycompat"
)

// TB is the part of [testing.TB] that the suites use.
type TB interface {
	Helper()
	Errorf(format string, args ...any)
}

// Law names a property. Later versions may add laws, but only ones that a
// correct extension obeys.
type Law string

// The laws. docs/testing.md states each.
const (
	Algebra       Law = "algebra"
	PrintParse    Law = "print then parse"
	Shape         Law = "shape"
	Purity        Law = "purity"
	MissingValues Law = "missing values"
	Chunking      Law = "chunking"
	RowOrder      Law = "row order"
	RowAlone      Law = "row alone"
	Forms         Law = "forms"
	Saving        Law = "saving"
	Threads       Law = "threads"
	FullRank      Law = "full rank and span"
	Invariance    Law = "invariance"
)

// Option adjusts a suite.
type Option func(*settings)

type settings struct {
	seed, cases int
	tolerance   float64
	skipped     []Law
	env         *patsycompat.Env
	input       frame.Kind
	numbers     *rapid.Generator[float64]
	levels      int
}

func newSettings(opts []Option) *settings {
	s := &settings{cases: 30, tolerance: 1e-8, input: frame.KindFloat}
	options.Apply(s, opts)
	return s
}

// Seed chooses other cases.
func Seed(seed int) Option { return func(s *settings) { s.seed = seed } }

// Cases sets how many cases are drawn, otherwise 30.
func Cases(n int) Option { return func(s *settings) { s.cases = n } }

// Tolerance sets what "to rounding" means, otherwise 1e-8; see [EquateMatrices].
func Tolerance(tolerance float64) Option { return func(s *settings) { s.tolerance = tolerance } }

// Skip leaves out laws that are not meant to hold, such as [Invariance] for a
// penalized estimator, or [MissingValues] for a transform that fills them in.
func Skip(laws ...Law) Option { return func(s *settings) { s.skipped = append(s.skipped, laws...) } }

// Env makes [PrintParse] read with env, and require that it can.
func Env(env patsycompat.Env) Option { return func(s *settings) { s.env = &env } }

// Input sets the kind of the variable that a term or a transform is given,
// otherwise [frame.KindFloat].
func Input(kind frame.Kind) Option { return func(s *settings) { s.input = kind } }

// Numbers draws the floats that a term or a transform is given, or an
// estimator's response.
func Numbers(numbers *rapid.Generator[float64]) Option {
	return func(s *settings) { s.numbers = numbers }
}

// Levels fixes the number of levels, for a coding that suits only one.
func Levels(n int) Option { return func(s *settings) { s.levels = n } }
