package proptest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// CheckTransform checks a function or a transform, which construct calls on a
// variable, against the laws of the pipeline: alone, of a lag, and in interactions.
func CheckTransform(t TB, construct func(x term.Term) term.Term, opts ...Option) {
	t.Helper()
	s := newSettings(opts)
	run(t, s, s.casesOf(construct), append([]law{keepsMissing(construct)}, pipelineLaws...)...)
}

// CheckTerm is [CheckTransform] for a term of your own type, which may be a
// [term.NonMatrix]. It adds the laws of the algebra, for which each call of
// construct must give an equal term.
func CheckTerm(t TB, construct func(x term.Term) term.Term, opts ...Option) {
	t.Helper()
	s := newSettings(opts)
	identity := law{Algebra, func(s *settings, c trial) error {
		x, z := term.Var("x"), term.Var("z")
		switch {
		case !term.Equal(construct(x), construct(x)):
			return errors.New("two terms that were made alike are not equal")
		case term.Equal(construct(x), construct(z)) || !slices.Contains(term.Variables(construct(x)), frame.Field{Name: "x"}):
			return errors.New("the term's variable is not among its operands")
		}
		return checkAlgebra(s, c)
	}}
	run(t, s, s.casesOf(construct), append([]law{identity, keepsMissing(construct)}, pipelineLaws...)...)
}

func keepsMissing(construct func(term.Term) term.Term) law {
	return law{MissingValues, func(_ *settings, c trial) error {
		x := must(c.data.Column("x"))
		kept := first(modelcols.BuildTerm(construct(term.Var("x")), c.data))
		if readsOtherRows(construct(term.Var("x"))) {
			return nil
		}
		if at := slices.IndexFunc(kept.Rows(), x.IsMissing); at >= 0 {
			return fmt.Errorf("x is missing in row %d, but the term is not", kept.Rows()[at]+1)
		}
		return nil
	}}
}

func (s *settings) casesOf(construct func(term.Term) term.Term) *rapid.Generator[trial] {
	fields := []frame.Field{{Name: "x", Kind: s.input}, {Name: "g", Kind: frame.KindFactor}, {Name: "z", Kind: frame.KindFloat}}
	return rapid.Custom(func(t *rapid.T) trial {
		x, g, z := term.Var("x"), term.Var("g"), term.Var("z")
		own := construct(x)
		choices := []term.Term{term.Sum(own, x, z), term.Sum(own, g)}
		if term.IsMatrix(own) {
			choices = append(choices, own, term.Cross(g, own), term.Interact(own, z), construct(transform.Lag(x, 1)))
		}
		f := around(t, nil, rapid.SampledFrom(choices).Draw(t, "predictors"))
		return trial{f, table(fields, s.numbers, 8).Draw(t, "table"), rapid.IntRange(0, 999).Draw(t, "seed")}
	})
}

// CheckCoding checks a coding against the laws of the pipeline. It also checks
// that any set of terms which use it has full rank and the span of one-hot
// coding, and so the same fitted values, in both conventions.
func CheckCoding(t TB, coding contrasts.Coding, opts ...Option) {
	t.Helper()
	s := newSettings(opts)
	fields := []frame.Field{{Name: "a", Kind: frame.KindText}, {Name: "b", Kind: frame.KindFactor}, {Name: "x", Kind: frame.KindFloat}}
	a, b, x := term.C(term.Var("a"), coding), term.C(term.Var("b"), coding), term.Var("x")
	cases := rapid.Custom(func(t *rapid.T) trial {
		levels := cmp.Or(s.levels, rapid.IntRange(2, 5).Draw(t, "levels"))
		terms := rapid.SliceOfN(rapid.SampledFrom(term.Terms(term.Cross(a, b, x))), 1, 4).Draw(t, "terms")
		return trial{around(t, nil, term.Sum(terms...)), crossedTable(fields, levels).Draw(t, "table"), rapid.IntRange(0, 999).Draw(t, "seed")}
	})
	run(t, s, cases, append([]law{{FullRank, checkFullRank}}, pipelineLaws...)...)
}
