// Package edit changes formulas, for programs that build them at run time.
//
// The combinators of package term work on one side of a formula, and treat 0
// and 1 as terms like any other. These functions work on a whole formula. They
// keep its response, its convention and its intercept, unless asked otherwise.
//
// As with the combinators, a result that is invalid carries its error to
// [term.Err], or to the first stage that meets it.
package edit

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/term"
)

// Add returns f with more predictors. An argument that is a formula stands for its
// predictors.
//
// A 0 or a 1 counts only as an argument of its own. So adding the parsed
// formula "z", which is 1 + z, does not give f an intercept.
func Add(f term.FormulaTerm, terms ...term.Term) term.FormulaTerm {
	meant, warnings := asMeant(terms)
	return Update(f.WithWarnings(warnings...), term.Sum(term.Others(), term.Sum(meant...)))
}

// Remove returns f without some of its predictors, and with a warning for an argument
// that removes nothing. An argument that is a formula stands for its predictors.
//
// A 0 or a 1 counts only as an argument of its own. So removing the parsed
// formula "z", which is 1 + z, leaves the intercept of f.
func Remove(f term.FormulaTerm, unwanted ...term.Term) term.FormulaTerm {
	meant, warnings := asMeant(unwanted)
	return Update(f.WithWarnings(warnings...), term.Remove(term.Others(), meant...))
}

// asMeant returns the predictors of each argument, without a 0 or 1 that stands
// beside other terms, and the warnings of those that are formulas.
func asMeant(args []term.Term) (meant []term.Term, warnings []diag.Warning) {
	for _, arg := range args {
		f := term.AsFormula(arg)
		terms := f.Predictors()
		switch {
		case waitsForColumns(terms):
			terms = term.Invalid(errUnexpanded)
		case !isConstant(terms):
			terms = withoutIntercept(terms)
		}
		meant = append(meant, terms)
		warnings = append(warnings, f.Warnings()...)
	}
	return meant, warnings
}

// Update returns f with the predictors of change, in which [term.Others] stands
// for the predictors of f, as the dot does for R's update. If change is a
// formula with a response, that replaces the response of f.
//
// The intercept stays as it is unless change has a 0 or a 1. Non-matrix terms,
// such as offsets, pass through a product unchanged, so a square of the dot
// crosses only the other terms. Removing a term that is not there gives a warning.
func Update(f term.FormulaTerm, change term.Term) term.FormulaTerm {
	for _, t := range []term.Term{f, change} {
		if err := term.Err(t); err != nil {
			return invalid(f, err)
		}
	}
	changed := term.AsFormula(change)
	u := updater{old: withoutIntercept(f.Predictors())}
	terms := u.substitute(withoutIntercept(changed.Predictors()))
	predictors := term.Sum(intercept(f), intercept(changed), terms)

	response := f.Response()
	warnings := f.Warnings()
	if term.HasResponse(changed) && !term.Equal(changed.Response(), response) {
		response = changed.Response()
		warnings = slices.DeleteFunc(warnings, func(w diag.Warning) bool { return w.Kind == diag.ResponseRemoval })
	}
	updated := term.Formula(response, predictors).WithConvention(f.Convention())
	return updated.WithWarnings(slices.Concat(warnings, changed.Warnings(), u.warnings)...)
}

// invalid returns f with predictors that carry err.
func invalid(f term.FormulaTerm, err error) term.FormulaTerm {
	return f.WithSides(f.Response(), term.Invalid(err))
}

// updater puts the old predictors in the place of each dot.
type updater struct {
	old      term.Term // without a 0 or 1
	warnings []diag.Warning
}

func (u *updater) substitute(t term.Term) term.Term {
	if term.Equal(t, term.Others()) {
		return u.old
	}
	operator, operands, hasDot := term.Unexpanded(t)
	if !hasDot {
		return t
	}
	for i, operand := range operands {
		operands[i] = u.substitute(operand)
	}
	switch operator {
	case "+":
		return term.Sum(operands...)
	case "-":
		u.checkRemovals(operands[0], operands[1:])
		return term.Remove(operands[0], operands[1:]...)
	}
	var setAside []term.Term
	for i, operand := range operands {
		if matrix, nonMatrix := term.CollectMatrix(operand); len(nonMatrix) > 0 {
			operands[i] = term.Sum(matrix.Operands()...)
			setAside = append(setAside, nonMatrix...)
		}
	}
	return term.Sum(product(operator, operands), term.Sum(setAside...))
}

// product applies one of the operators of [term.Unexpanded] that make interactions.
func product(operator string, operands []term.Term) term.Term {
	switch operator {
	case "&":
		return term.Interact(operands...)
	case "*":
		return term.Cross(operands...)
	case "/":
		return term.Nest(operands[0], operands[1])
	}
	exponent, _ := operands[1].(term.ConstantTerm).Value().Int()
	return term.Power(operands[0], int(exponent))
}

// checkRemovals warns of each unwanted operand that takes nothing from terms.
// The stages check those that are taken from a dot which stands for columns.
func (u *updater) checkRemovals(terms term.Term, unwanted []term.Term) {
	if waitsForColumns(terms) {
		return
	}
	present := keysOf(term.Terms(terms))
	isPresent := func(t term.Term) bool { return present[term.Key(t)] }
	for _, operand := range unwanted {
		if removed := term.Terms(operand); len(removed) > 0 && !slices.ContainsFunc(removed, isPresent) {
			message := fmt.Sprintf("%.200q is not among the terms of the formula, so nothing is removed", term.Name(operand))
			u.warnings = append(u.warnings, diag.Warning{Kind: diag.SuspectTerm, Message: message})
		}
	}
}

func keysOf(terms []term.Term) map[string]bool {
	keys := make(map[string]bool, len(terms))
	for _, t := range terms {
		keys[term.Key(t)] = true
	}
	return keys
}

// waitsForColumns reports whether t has a dot in it.
func waitsForColumns(t term.Term) bool {
	_, _, unexpanded := term.Unexpanded(t)
	return unexpanded || term.Equal(t, term.Others())
}

func isConstant(t term.Term) bool {
	return term.Equal(t, term.Const(1)) || term.Equal(t, term.Const(0))
}

// intercept returns the 0 or 1 of the predictors of f, or else the empty sum.
func intercept(f term.FormulaTerm) term.Term {
	switch {
	case term.HasIntercept(f):
		return term.Const(1)
	case term.OmitsIntercept(f):
		return term.Const(0)
	}
	return term.Sum()
}

// withoutIntercept returns t without the constants that it adds or removes.
func withoutIntercept(t term.Term) term.Term {
	operator, operands, _ := term.Unexpanded(t)
	if operator != "+" && operator != "-" {
		return term.Sum(slices.DeleteFunc(term.Terms(t), isConstant)...)
	}
	for i, operand := range operands {
		operands[i] = withoutIntercept(operand)
	}
	if operator == "+" {
		return term.Sum(operands...)
	}
	unwanted := slices.DeleteFunc(operands[1:], func(t term.Term) bool { return len(term.Terms(t)) == 0 })
	return term.Remove(operands[0], unwanted...)
}
