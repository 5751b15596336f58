package proptest

import (
	"fmt"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
	"github.com/termwise/termwise/term/transform"
)

// Coding draws a built-in coding that suits any levels, and gives full rank.
func Coding() *rapid.Generator[contrasts.Coding] {
	return rapid.Custom(func(t *rapid.T) contrasts.Coding {
		base := contrasts.ByPosition(rapid.IntRange(-1, 0).Draw(t, "base"))
		return rapid.SampledFrom([]contrasts.Coding{
			contrasts.Dummy{Base: base}, contrasts.Effects{Base: base}, contrasts.Helmert{Base: base},
			contrasts.Simple{Base: base}, contrasts.SeqDiff{}, contrasts.Poly{},
		}).Draw(t, "coding")
	})
}

// Factor draws one of the fields, or a built-in function, transform, spline or
// coding of one. A table may have too few distinct values for it.
func Factor(fields []frame.Field) *rapid.Generator[term.Term] {
	return rapid.Custom(func(t *rapid.T) term.Term {
		field := rapid.SampledFrom(fields).Draw(t, "field")
		x := term.Var(field.Name)
		choices := []term.Term{x, x, term.C(x, Coding().Draw(t, "coding")), transform.Lag(x, 1), transform.Lead(x, 2)}
		switch {
		case field.Kind.IsNumber():
			choices = append(choices,
				transform.Center(x), transform.Sqrt(x), transform.Greater(x, term.Const(0)), transform.Square(transform.Standardize(x)),
				transform.Sub(x, transform.Median(x)), transform.Poly(x, 2), spline.BS(x, spline.DF(3), spline.Degree(2)), spline.CR(x, spline.DF(3)))
		case field.Kind.IsText():
			choices = append(choices, transform.Equal(x, term.Literal(frame.Text("p"))))
		}
		return rapid.SampledFrom(choices).Draw(t, "factor")
	})
}

// Term draws sums, interactions, crossings, nestings, powers and removals of
// the given factors. It has no constant, and may be the empty sum.
func Term(factors *rapid.Generator[term.Term]) *rapid.Generator[term.Term] {
	var draw func(t *rapid.T, depth int) term.Term
	draw = func(t *rapid.T, depth int) term.Term {
		if depth == 0 || !rapid.Bool().Draw(t, "compound") {
			return factors.Draw(t, "factor")
		}
		a, b := draw(t, depth-1), draw(t, depth-1)
		both := term.Sum(a, b)
		return rapid.SampledFrom([]term.Term{both, term.Interact(a, b), term.Cross(a, b), term.Nest(a, b), term.Power(both, 2), term.Remove(a, b)}).Draw(t, "term")
	}
	return rapid.Custom(func(t *rapid.T) term.Term { return draw(t, 2) })
}

// Formula draws a formula of the fields, in either convention, with or without
// a response and a constant.
func Formula(fields []frame.Field) *rapid.Generator[term.FormulaTerm] {
	return rapid.Custom(func(t *rapid.T) term.FormulaTerm {
		var response term.Term
		if rapid.Bool().Draw(t, "response") {
			response = term.Var(rapid.SampledFrom(fields).Draw(t, "field").Name)
		}
		return around(t, response, Term(Factor(fields)).Draw(t, "predictors"))
	})
}

// around draws a constant and a convention for some predictors.
func around(t *rapid.T, response, predictors term.Term) term.FormulaTerm {
	constant := rapid.SampledFrom([]term.Term{term.Sum(), term.Const(0), term.Const(1)}).Draw(t, "constant")
	convention := rapid.SampledFrom([]term.Convention{term.StatsModels, term.Patsy}).Draw(t, "convention")
	return term.Formula(response, term.Sum(constant, predictors)).WithConvention(convention)
}

// FormulaString draws a string that [patsycompat.Parse] accepts, with every
// operator on terms, and uneven spacing.
func FormulaString(fields []frame.Field) *rapid.Generator[string] {
	var draw func(t *rapid.T, depth int) string
	draw = func(t *rapid.T, depth int) string {
		if depth == 0 || !rapid.Bool().Draw(t, "compound") {
			return must(patsycompat.Format(Factor(fields).Draw(t, "factor")))
		}
		space := rapid.SampledFrom([]string{" ", "", "\t", "\n "}).Draw(t, "space")
		text := draw(t, depth-1) + space + rapid.SampledFrom([]string{"+", ":", "*", "/", "-"}).Draw(t, "operator") + space + draw(t, depth-1)
		return fmt.Sprintf(rapid.SampledFrom([]string{"%s", "(%s)", "(%s)**2", "( %s )^2"}).Draw(t, "brackets"), text)
	}
	return rapid.Custom(func(t *rapid.T) string {
		start := rapid.SampledFrom([]string{"", "0 + ", "~ ", spell.Name(fields[0].Name) + " ~ "}).Draw(t, "start")
		return start + draw(t, 2) + rapid.SampledFrom([]string{"", " - 1"}).Draw(t, "end")
	})
}
