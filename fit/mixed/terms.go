package mixed

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/fit/internal/mixedfit"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Random returns the term (effects | grouping): each group has an effect for each
// column of effects, and these may be correlated.
//
// As in a whole formula, effects has an intercept unless it has a 0. The grouping
// is a variable, whose values are labels whatever their kind, or an interaction of
// variables. A sum, such as [term.Nest] gives, makes a random term for each of its terms.
func Random(effects, grouping term.Term) term.Term {
	return randomTerms(mixedfit.CorrelatedRole, "({0} | {1})", effects, grouping)
}

// Independent returns the term (effects || grouping). It is as [Random], but the
// effects of all columns are independent, even those of one factor.
func Independent(effects, grouping term.Term) term.Term {
	return randomTerms(mixedfit.IndependentRole, "({0} || {1})", effects, grouping)
}

func randomTerms(role, notation string, effects, grouping term.Term) term.Term {
	if err := term.Err(grouping); err != nil {
		return term.Invalid(err)
	}
	part := traits.Part(effects, traits.Statistical{})
	var terms []term.Term
	for _, group := range term.Terms(grouping) {
		terms = append(terms, term.Notated(notation, term.Auxiliary(role, part, term.Group(group))))
	}
	if len(terms) == 0 {
		return term.Invalid(errors.New("a random term needs a grouping"))
	}
	return term.Sum(terms...)
}

// HasRandom reports whether a formula has a term of [Random] or [Independent].
func HasRandom(f term.FormulaTerm) bool {
	return slices.ContainsFunc(term.Terms(f.Predictors()), func(t term.Term) bool {
		auxiliary, ok := t.(term.AuxiliaryTerm)
		return ok && mixedfit.IsRandom(auxiliary)
	})
}

// Syntax is the type of model that reads | and || as random terms. Make it the
// Model of a [patsycompat.Env] to parse with functions of your own, or to format a formula.
type Syntax struct{ traits.Statistical }

// OwnGrammar claims the two bars.
func (Syntax) OwnGrammar() traits.Grammar {
	return traits.Grammar{Bar: Random, DoubleBar: Independent}
}

// Parse is [patsycompat.Parse] with the syntax of random terms.
func Parse(formula string) (term.FormulaTerm, error) {
	return patsycompat.Env{Model: Syntax{}}.Parse(formula)
}
