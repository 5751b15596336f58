package traits

import "github.com/termwise/termwise/term"

// Part returns the terms of t as a [term.PartTerm], which has the intercept
// and the promotion that m would give a whole formula.
func Part(t term.Term, m Model) term.Term {
	promotion := term.Reduced
	switch PromotionOf(m) {
	case FullRank:
		promotion = term.Full
	case Always:
		promotion = term.PerLevel
	}
	return term.Part(t, term.PartTraits{
		ImplicitIntercept: ImplicitIntercept(m),
		DropIntercept:     DropIntercept(m),
		Promotion:         promotion,
	})
}

// PartBeside returns the terms of t as a [term.PartTerm] whose columns will
// stand beside the formula's predictors, as instruments do. It has no
// intercept, and its factors are coded so that the two together have full rank.
func PartBeside(t term.Term) term.Term {
	return term.Part(t, term.PartTraits{Promotion: term.Full, Beside: true})
}
