// Package term is the algebra of model formulas.
//
// A formula is a value, built from [Var] and [Const] by [Sum], [Interact],
// [Cross], [Nest], [Power] and [Remove], and closed by [Formula]. The
// combinators expand as they go, so every term is a sum of interactions of
// factors. A factor is a variable, a function of factors ([Call], [Stateful])
// or a view of one ([C], [Shift], [Named]). A non-matrix term ([Auxiliary]) hands
// factors, groups ([Group]) and sub-formulas ([Part]) to the model.
//
// Terms are immutable. Combinators return no error, so that they nest: an
// invalid term carries its error to [Err], or to the first stage that meets it.
//
// The schema stage makes factors concrete: a [ContinuousTerm] or a
// [CategoricalTerm], which knows its columns.
package term

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/diag"
)

// Term is a part of a formula.
//
// A type of your own is a term if it has these methods and one more role. As
// a [Function] or a [Transform] of its operands it makes columns, as [Call] or
// [Stateful] would. As a [NonMatrix] it hands its operands to the model, as
// [Auxiliary] would.
type Term interface {
	// String shows the term and what is known of it, as in "a(unknown)".
	// Terms of one type that differ must differ in their strings or operands;
	// to be in one formula, also in the names that [Name] gives them.
	String() string
	// Operands returns the terms that this one is made of.
	Operands() []Term
}

// Invalid returns a term that carries err through every combinator. It lets
// a constructor of your own report a bad argument and still nest.
func Invalid(err error) Term {
	if err == nil {
		err = errors.New("invalid term")
	}
	return invalidTerm{err}
}

type invalidTerm struct{ err error }

func (t invalidTerm) String() string { return "invalid term: " + t.err.Error() }
func (invalidTerm) Operands() []Term { return nil }

// invalidAt returns an invalid term that blames culprit.
func invalidAt(culprit Term, err error) Term { return Invalid(errorAt(culprit, err)) }

// errorAt returns err with the name and the span of culprit.
func errorAt(culprit Term, err error) error {
	return &diag.Error{Term: Name(culprit), Origin: OriginOf(culprit), Err: err}
}

// Err returns the error that t carries, or nil if t is a valid model term.
func Err(t Term) error {
	if f, ok := t.(FormulaTerm); ok {
		if f.response != nil {
			if err := Err(f.response); err != nil {
				return err
			}
		}
		t = f.predictors
	}
	return firstError(Sum(t))
}

// firstError returns the first error that the terms carry themselves. It need not
// look inside them, since a combinator passes on the error of an operand.
func firstError(terms ...Term) error {
	for _, t := range terms {
		switch t := builtin(t).(type) {
		case invalidTerm:
			return t.err
		case FormulaTerm:
			return errors.New("a formula cannot be part of another term")
		}
	}
	return nil
}

// builtin returns t as one of this package's types.
func builtin(t Term) Term {
	switch role := t.(type) {
	case nil:
		return Invalid(errors.New("the term is nil"))
	case VariableTerm, ConstantTerm, InterceptTerm, FunctionTerm, ViewTerm, AuxiliaryTerm,
		InteractionTerm, SumTerm, MatrixTerm, FormulaTerm, ContinuousTerm, CategoricalTerm,
		PartTerm, GroupTerm, GroupedTerm, othersTerm, deferredTerm, invalidTerm:
		return t
	case NonMatrix:
		return AuxiliaryTerm{role: role.Role(), spelling: t.String()}.withOperands(t.Operands())
	case Transform:
		return Stateful(role, t.Operands()...)
	case Function:
		return Call(role, t.Operands()...)
	}
	return Invalid(fmt.Errorf("a term of type %T must also be a Function, a Transform or a NonMatrix", t))
}

// At returns t with the span of formula text that it came from, for errors to
// underline. Only factors, constants and non-matrix terms keep a span.
func At(t Term, origin diag.Origin) Term {
	switch t := builtin(t).(type) {
	case VariableTerm:
		t.origin = origin
		return t
	case ConstantTerm:
		t.origin = origin
		return t
	case FunctionTerm:
		t.origin = origin
		return t
	case ViewTerm:
		t.origin = origin
		return t
	case AuxiliaryTerm:
		t.origin = origin
		return t
	case GroupTerm:
		t.origin = origin
		return t
	}
	return t
}

// OriginOf returns the span that t was given by [At], or else the span that
// covers its operands.
func OriginOf(t Term) diag.Origin {
	switch t := t.(type) {
	case nil:
		return diag.Origin{}
	case VariableTerm:
		return t.origin
	case ConstantTerm:
		return t.origin
	}
	origin := nodeOf(t).origin
	if origin.IsZero() {
		for _, operand := range t.Operands() {
			origin = diag.Combine(origin, OriginOf(operand))
		}
	}
	return origin
}
