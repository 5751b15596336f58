package proptest

import (
	"math"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/traits"
)

// Option adjusts a suite.
type Option func(*settings)

type settings struct {
	seed      int
	cases     int
	maxRows   int
	tolerance float64
	skipped   []Law
	env       *patsycompat.Env
	input     frame.Kind
	numbers   *rapid.Generator[float64]
	levels    int
}

func newSettings(opts []Option) *settings {
	s := &settings{cases: 30, maxRows: math.MaxInt, tolerance: 1e-8, input: frame.KindFloat}
	options.Apply(s, opts)
	return s
}

// model returns the type of model for which the suites of terms build columns:
// the usual one, with the syntax of any that [Env] names.
func (s *settings) model() traits.Model {
	var model struct {
		traits.Statistical
		traits.Grammar
	}
	if s.env != nil {
		model.Grammar = traits.GrammarOf(s.env.Model)
	}
	return model
}

// Seed chooses other cases.
func Seed(seed int) Option { return func(s *settings) { s.seed = seed } }

// Cases sets how many cases are drawn, otherwise 30.
func Cases(n int) Option { return func(s *settings) { s.cases = n } }

// MaxRows caps the tables that a law makes by repeating rows: that of [Threads],
// which otherwise has 32,868, and the 2,048 that [Chunking] gives a transform.
//
// The library shares work among threads in tasks of 16,384 rows. So under a cap
// of that or less, Threads tests only the threads that your own code starts.
func MaxRows(n int) Option { return func(s *settings) { s.maxRows = max(n, 1) } }

// Tolerance sets what "to rounding" means, otherwise 1e-8; see [EquateMatrices].
func Tolerance(tolerance float64) Option { return func(s *settings) { s.tolerance = tolerance } }

// Skip leaves out laws that are not meant to hold, such as [Invariance] for a
// penalized estimator, or [MissingValues] for a transform that fills them in.
func Skip(laws ...Law) Option { return func(s *settings) { s.skipped = append(s.skipped, laws...) } }

// Env makes [PrintParse] read with env, and require that it can. A term may then
// use the syntax that env.Model claims, as a call made by term.Syntax does.
func Env(env patsycompat.Env) Option { return func(s *settings) { s.env = &env } }

// Input sets the kind of the variable that a term or a transform is given,
// otherwise [frame.KindFloat].
func Input(kind frame.Kind) Option { return func(s *settings) { s.input = kind } }

// Numbers draws the floats that a term or a transform is given. For a model, it
// draws the column y.
func Numbers(numbers *rapid.Generator[float64]) Option {
	return func(s *settings) { s.numbers = numbers }
}

// Levels fixes the number of levels, for a coding that suits only one.
func Levels(n int) Option { return func(s *settings) { s.levels = n } }
