package absorb

import (
	"errors"

	"github.com/termwise/termwise/fit/internal/absorbfit"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Intercepts returns the term fe(grouping): each group has an intercept.
//
// The grouping is a variable, whose values are labels whatever their kind, or an
// interaction of variables. A sum gives a term for each of its terms.
func Intercepts(grouping term.Term) term.Term {
	return eachOf(grouping, func(group term.Term) term.Term {
		return term.Auxiliary(absorbfit.EffectRole, term.Group(group))
	})
}

// Slopes returns the term fe(grouping):slopes: each group has a coefficient for
// each column of slopes. It has no intercept, unless slopes has a 1.
func Slopes(grouping, slopes term.Term) term.Term {
	return eachOf(grouping, func(group term.Term) term.Term {
		return eachOf(slopes, func(slope term.Term) term.Term {
			if term.HasIntercept(slope) {
				return Intercepts(group)
			}
			effect := term.Auxiliary(absorbfit.EffectRole, term.Group(group), traits.Part(slope, traits.FullRank))
			return term.Notated("fe({0}):{1}", effect)
		})
	})
}

// eachOf returns the sum of what build makes of each term of a sum.
func eachOf(sum term.Term, build func(term.Term) term.Term) term.Term {
	if err := term.Err(sum); err != nil {
		return term.Invalid(err)
	}
	if _, _, waitsForColumns := term.Unexpanded(sum); waitsForColumns {
		return build(sum) // which says why it cannot be
	}
	terms := term.Terms(sum)
	if len(terms) == 0 {
		return term.Invalid(errors.New("a fixed effect needs a variable"))
	}
	for i, t := range terms {
		terms[i] = build(t)
	}
	return term.Sum(terms...)
}

// Instruments returns the term (endogenous ~ instruments). The endogenous terms are
// predictors that may be correlated with the error. Every other predictor is an
// instrument for itself, and need not be listed.
func Instruments(endogenous, instruments term.Term) term.Term {
	listed := term.Part(endogenous, term.PartTraits{DropIntercept: true})
	return term.Notated("({0} ~ {1})", term.Auxiliary(absorbfit.InstrumentRole, listed, traits.PartBeside(instruments)))
}

// Syntax is the type of model that reads fixed effects and instruments. Make it the
// Model of a [patsycompat.Env] to parse with functions of your own, or to format a formula.
type Syntax struct{ traits.Statistical }

// OwnGrammar claims fe, an inner ~, and the bars that cut a formula into sections.
func (Syntax) OwnGrammar() traits.Grammar { return grammar }

var grammar = traits.Grammar{
	Calls:       map[string]func([]term.Term) term.Term{"fe": readCall},
	Interaction: readInteraction,
	Tilde:       Instruments,
	Sections:    readSections,
}

// readCall reads fe(g), and fe(g, h) as fe(g:h).
func readCall(args []term.Term) term.Term {
	if len(args) == 0 {
		return term.Invalid(errors.New("fe needs a variable"))
	}
	return Intercepts(term.Interact(args...))
}

// readInteraction reads fe(g):fe(h):x.
func readInteraction(calls []term.FunctionTerm, rest term.Term) term.Term {
	var factors []term.Term
	for _, call := range calls {
		factors = append(factors, call.Operands()...)
	}
	return Slopes(term.Interact(factors...), rest)
}

// readSections reads y ~ x | g + h | d ~ z, in which a plain term after a bar is an effect.
func readSections(sections []term.Term) term.Term {
	terms := []term.Term{sections[0]}
	for _, section := range sections[1:] {
		if term.Err(section) != nil {
			return section
		}
		for _, t := range term.Terms(section) {
			switch {
			case !term.IsMatrix(t):
				terms = append(terms, t)
			case !term.OmitsIntercept(t): // a 0 stands for a section with no effects
				terms = append(terms, Intercepts(t))
			}
		}
	}
	return term.Sum(terms...)
}

// Parse is [patsycompat.Parse] with the syntax of fixed effects and instruments.
func Parse(formula string) (term.FormulaTerm, error) {
	return patsycompat.Env{Model: Syntax{}}.Parse(formula)
}
