package absorb

import (
	"errors"
	"fmt"
	"regexp"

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

var errCall = errors.New("fe takes one variable; write fe(g) + fe(h) for two effects, or fe(g):fe(h) for their combinations")

// readCall reads fe(g).
func readCall(args []term.Term) term.Term {
	if len(args) != 1 {
		return term.Invalid(errCall)
	}
	return Intercepts(args[0])
}

// readInteraction reads fe(g):fe(h):x.
func readInteraction(calls []term.FunctionTerm, rest term.Term) term.Term {
	var factors []term.Term
	for _, call := range calls {
		if len(call.Operands()) != 1 {
			return term.Invalid(errCall)
		}
		factors = append(factors, call.Operands()[0])
	}
	return Slopes(term.Interact(factors...), rest)
}

// readSections reads y ~ x | g + h | d ~ z, in which a plain term after the first bar is an effect.
func readSections(sections []term.Term) term.Term {
	terms := []term.Term{sections[0]}
	for k, section := range sections[1:] {
		if term.Err(section) != nil {
			return section
		}
		for _, t := range term.Terms(section) {
			a, _ := t.(term.AuxiliaryTerm)
			switch {
			case term.OmitsIntercept(t): // a 0 stands for an empty section
			case k > 0 && a.Role() != absorbfit.InstrumentRole:
				return term.Invalid(fmt.Errorf("only instruments can follow a second bar, not %q; all effects go after the first, and clusters are an option of the fit", term.Name(t)))
			case term.IsMatrix(t):
				terms = append(terms, Intercepts(t))
			default:
				terms = append(terms, t)
			}
		}
	}
	return term.Sum(terms...)
}

// Parse is [patsycompat.Parse] with the syntax of fixed effects and instruments.
func Parse(formula string) (term.FormulaTerm, error) {
	f, err := patsycompat.Env{Model: Syntax{}}.Parse(formula)
	if err != nil && fixestOperators.MatchString(formula) {
		err = fmt.Errorf("%w\nFor fixest's g^h write fe(g):fe(h), for g[x] write fe(g)*x, and for g[[x]] write fe(g):x", err)
	}
	return f, err
}

// fixestOperators finds a name that is raised to, or indexed by, another.
var fixestOperators = regexp.MustCompile(`\w\s*[\^\[]+\s*\pL`)
