package modeltype

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Rewrite returns t with the [term.Syntax] calls that m claims replaced by what
// they stand for.
func Rewrite(t term.Term, m traits.Model) term.Term {
	return RewriteBy(traits.GrammarOf(m), t)
}

// RewriteBy is [Rewrite] for a model with the grammar g.
//
// Interactions go first, in a walk of their own. A call that is replaced by a
// non-matrix term can no longer be in one.
func RewriteBy(g traits.Grammar, t term.Term) term.Term {
	if len(g.Calls) == 0 {
		return t
	}
	r := rewriter{g}
	if g.Interaction != nil {
		t = term.Rewrite(t, r.interaction)
	}
	return term.Rewrite(t, r.call)
}

type rewriter struct{ grammar traits.Grammar }

// call returns what t stands for if it is a claimed call, and otherwise t.
func (r rewriter) call(t term.Term) term.Term {
	call, ok := t.(term.FunctionTerm)
	if !ok || !call.IsSyntax() {
		return t
	}
	construct := r.grammar.Calls[call.Callee()]
	if construct == nil {
		return t
	}
	return Place(construct(call.Operands()), term.OriginOf(call))
}

// interaction hands t to the model if it is an interaction with calls that
// stand for non-matrix terms, and otherwise returns t.
func (r rewriter) interaction(t term.Term) term.Term {
	if _, ok := t.(term.InteractionTerm); !ok {
		return t
	}
	var calls []term.FunctionTerm
	var others []term.Term
	for _, factor := range t.Operands() {
		meaning := term.Rewrite(factor, r.call)
		if call, ok := factor.(term.FunctionTerm); ok && hasNonMatrix(meaning) {
			calls = append(calls, call)
		} else {
			others = append(others, meaning)
		}
	}
	if len(calls) == 0 {
		return t
	}
	rest := term.Interact(others...)
	if term.Err(rest) != nil {
		return rest
	}
	// The rest is a sum if one of its factors was a call that stands for several terms.
	var made []term.Term
	for _, product := range term.Terms(rest) {
		made = append(made, r.grammar.Interaction(slices.Clone(calls), product))
	}
	return Place(term.Sum(made...), term.OriginOf(t))
}

func hasNonMatrix(t term.Term) bool {
	_, nonMatrix := term.CollectMatrix(t)
	return len(nonMatrix) > 0
}

// Place gives the span of a piece of syntax to each term that a model made of
// it, or to the error that the model reported.
func Place(made term.Term, origin diag.Origin) term.Term {
	if _, constant := made.(term.ConstantTerm); constant || origin.IsZero() {
		return term.At(made, origin)
	}
	if err := term.Err(made); err != nil {
		return term.Invalid(Locate(err, origin))
	}
	terms := term.Terms(made)
	for i, t := range terms {
		terms[i] = term.At(t, origin)
	}
	return term.Sum(terms...)
}

// Locate returns err with the span origin, unless it has a span already.
func Locate(err error, origin diag.Origin) *diag.Error {
	located := diag.Error{Err: err}
	if own, ok := err.(*diag.Error); ok {
		located = *own
	}
	if located.Origin.IsZero() {
		located.Origin = origin
	}
	return &located
}

// The syntax of this library's own models.
var (
	Bar       = diag.UnclaimedError{Syntax: "(x | g)", Package: diag.MixedSyntax}
	DoubleBar = diag.UnclaimedError{Syntax: "(x || g)", Package: diag.MixedSyntax}
	Effect    = diag.UnclaimedError{Syntax: "fe(g)", Package: diag.AbsorbSyntax}
	Tilde     = diag.UnclaimedError{Syntax: "(d ~ z)", Package: diag.AbsorbSyntax}
	Sections  = diag.UnclaimedError{Syntax: "y ~ x | g | d ~ z", Package: diag.AbsorbSyntax}
)

// Unclaimed returns the error for a [term.Syntax] call that the model in use
// does not claim.
func Unclaimed(call term.FunctionTerm) error {
	err := fmt.Errorf("the syntax %s(...) means nothing to this type of model", call.Callee())
	known := map[string]diag.UnclaimedError{"|": Bar, "fe": Effect}
	if owner, found := known[call.Callee()]; found {
		return fmt.Errorf("%w; %w", err, &owner)
	}
	return err
}
