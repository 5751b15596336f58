package proptest

import (
	"cmp"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/edit"
	"github.com/termwise/termwise/term/transform"
)

// leastRows is the fewest rows that a table of a suite has, so that few cases are refused.
const leastRows = 8

// CheckTransform checks a function or a transform, which construct calls on a
// variable, against the laws of the pipeline: alone, of a lag, and in interactions.
func CheckTransform(t TB, construct func(x term.Term) term.Term, opts ...Option) {
	t.Helper()
	s := newSettings(opts)
	s.run(t, s.termCases(construct), s.transformLaws(construct)...)
}

// CheckTerm is [CheckTransform] for a term of your own type, which may be a
// [term.NonMatrix] with parts and groups. It adds the laws of the algebra, for
// which each call of construct must give an equal term.
//
// construct may also use the factor g and the number z. If it makes a
// [term.Syntax] call, give [Env] the model that claims it.
func CheckTerm(t TB, construct func(x term.Term) term.Term, opts ...Option) {
	t.Helper()
	s := newSettings(opts)
	algebra := law{Algebra, func(c trial) error {
		if err := checkIdentity(construct); err != nil {
			return err
		}
		return checkAlgebra(c)
	}}
	s.run(t, s.termCases(construct), append([]law{algebra}, s.transformLaws(construct)...)...)
}

func (s *settings) transformLaws(construct func(term.Term) term.Term) []law {
	missingValues := law{MissingValues, func(c trial) error { return s.checkMissingValues(c, construct(term.Var("x"))) }}
	return append([]law{missingValues}, s.pipelineLaws()...)
}

// termCases draws formulas around the term that construct makes.
func (s *settings) termCases(construct func(term.Term) term.Term) *rapid.Generator[trial] {
	fields := []frame.Field{
		{Name: "x", Kind: s.input},
		{Name: "g", Kind: frame.KindFactor},
		{Name: "z", Kind: frame.KindFloat},
	}
	x, g, z := term.Var("x"), term.Var("g"), term.Var("z")
	return rapid.Custom(func(t *rapid.T) trial {
		own := construct(x)
		choices := []term.Term{term.Sum(own, x, z), term.Sum(own, g)}
		if term.IsMatrix(own) {
			choices = append(choices, own, term.Cross(g, own), term.Interact(own, z), construct(transform.Lag(x, 1)))
		}
		return trial{
			formula: drawFormula(t, nil, rapid.SampledFrom(choices).Draw(t, "predictors")),
			data:    table(fields, s.numbers, leastRows).Draw(t, "table"),
			seed:    drawSeed(t),
		}
	})
}

// CheckSyntax checks a formula in a model's own syntax, such as
// "y ~ x + (x | group)", against the laws of the pipeline. It is read with env,
// and must print as text that env reads back.
//
// The formula may use the columns that [CheckModel] lists. The cases add other
// terms to it, and their tables are as from [Table].
func CheckSyntax(t TB, env patsycompat.Env, formula string, opts ...Option) {
	t.Helper()
	f, err := env.Parse(formula)
	if err != nil {
		t.Errorf("the formula cannot be read, so the suite would test nothing: %v", err)
		return
	}
	s := newSettings(append([]Option{Env(env)}, opts...))
	a, z := term.Var("a"), term.Var("z")
	additions := []term.Term{term.Sum(), z, a, term.Interact(a, transform.Center(z))}
	cases := rapid.Custom(func(t *rapid.T) trial {
		longer := edit.Add(f, rapid.SampledFrom(additions).Draw(t, "addition"))
		return trial{
			formula: longer.WithConvention(drawConvention(t)),
			data:    table(modelFields, s.numbers, leastRows).Draw(t, "table"),
			seed:    drawSeed(t),
		}
	})
	s.run(t, cases, s.pipelineLaws()...)
}

// CheckCoding checks a coding against the laws of the pipeline. It also checks
// that any set of terms which use it has full rank and the span of one-hot
// coding, and so the same fitted values, in both conventions.
func CheckCoding(t TB, coding contrasts.Coding, opts ...Option) {
	t.Helper()
	s := newSettings(opts)
	fields := []frame.Field{
		{Name: "a", Kind: frame.KindText},
		{Name: "b", Kind: frame.KindFactor},
		{Name: "x", Kind: frame.KindFloat},
	}
	crossed := term.Cross(term.C(term.Var("a"), coding), term.C(term.Var("b"), coding), term.Var("x"))
	cases := rapid.Custom(func(t *rapid.T) trial {
		levels := cmp.Or(s.levels, rapid.IntRange(2, 5).Draw(t, "levels"))
		terms := rapid.SliceOfN(rapid.SampledFrom(term.Terms(crossed)), 1, 4).Draw(t, "terms")
		return trial{
			formula: drawFormula(t, nil, term.Sum(terms...)),
			data:    crossedTable(fields, levels).Draw(t, "table"),
			seed:    drawSeed(t),
		}
	})
	s.run(t, cases, append([]law{{FullRank, s.checkFullRank}}, s.pipelineLaws()...)...)
}
