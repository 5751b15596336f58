package proptest

import (
	"pgregory.net/rapid"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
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
				transform.Center(x),
				transform.Sqrt(x),
				transform.Greater(x, term.Const(0)),
				transform.Square(transform.Standardize(x)),
				transform.Sub(x, transform.Median(x)),
				transform.Poly(x, 2),
				spline.BS(x, spline.DF(3), spline.Degree(2)),
				spline.CR(x, spline.DF(3)),
			)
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
		choices := []term.Term{both, term.Interact(a, b), term.Cross(a, b), term.Nest(a, b), term.Power(both, 2), term.Remove(a, b)}
		return rapid.SampledFrom(choices).Draw(t, "term")
	}
	return rapid.Custom(func(t *rapid.T) term.Term { return draw(t, 2) })
}

// Formula draws a formula of the fields, in either convention, with or without
// a response and a constant.
func Formula(fields []frame.Field) *rapid.Generator[term.FormulaTerm] {
	return rapid.Custom(func(t *rapid.T) term.FormulaTerm {
		var response term.Term
		if rapid.Bool().Draw(t, "response") {
			response = variable(fields).Draw(t, "response variable")
		}
		return drawFormula(t, response, Term(Factor(fields)).Draw(t, "predictors"))
	})
}

// drawFormula draws a constant and a convention for some predictors.
func drawFormula(t *rapid.T, response, predictors term.Term) term.FormulaTerm {
	constant := rapid.SampledFrom([]term.Term{term.Sum(), term.Const(0), term.Const(1)}).Draw(t, "constant")
	return term.Formula(response, term.Sum(constant, predictors)).WithConvention(drawConvention(t))
}

func drawConvention(t *rapid.T) term.Convention {
	return rapid.SampledFrom([]term.Convention{term.StatsModels, term.Patsy}).Draw(t, "convention")
}

// Group draws a [term.Group] of one or two of the fields.
func Group(fields []frame.Field) *rapid.Generator[term.Term] {
	return rapid.Map(rapid.SliceOfN(variable(fields), 1, 2), func(variables []term.Term) term.Term { return term.Group(variables...) })
}

func variable(fields []frame.Field) *rapid.Generator[term.Term] {
	return rapid.Map(rapid.SampledFrom(fields), func(f frame.Field) term.Term { return term.Var(f.Name) })
}

// Part draws a [term.Part] of a [Term] of the given factors, with any rule for
// its intercept and its promotion. It may have no columns, which a design refuses.
func Part(factors *rapid.Generator[term.Term]) *rapid.Generator[term.Term] {
	return rapid.Custom(func(t *rapid.T) term.Term {
		terms := drawFormula(t, nil, Term(factors).Draw(t, "terms")).Predictors()
		return term.Part(terms, rapid.SampledFrom([]term.PartTraits{
			{ImplicitIntercept: true, Promotion: term.Full},
			{Promotion: term.Full},
			{Promotion: term.Reduced},
			{Promotion: term.PerLevel},
			{DropIntercept: true, Promotion: term.Full},
			{Beside: true, Promotion: term.Full},
		}).Draw(t, "traits"))
	})
}

// NonMatrix draws a [term.Auxiliary] term in the given role. It has one to three
// operands, each a [Group], a [Part] or a [Factor] of the fields.
func NonMatrix(fields []frame.Field, role string) *rapid.Generator[term.Term] {
	operand := rapid.OneOf(Group(fields), Part(Factor(fields)), Factor(fields))
	return rapid.Map(rapid.SliceOfN(operand, 1, 3), func(operands []term.Term) term.Term { return term.Auxiliary(role, operands...) })
}
