package term

import (
	"slices"

	"github.com/termwise/termwise/frame"
)

// Walk calls visit on t and then, unless visit returns false, walks each operand.
func Walk(t Term, visit func(Term) bool) {
	if t != nil && visit(t) {
		for _, operand := range t.Operands() {
			Walk(operand, visit)
		}
	}
}

// Rewrite returns t with every part replaced by what replace makes of it,
// operands first. The parts are put together again by the combinators, so the
// result is expanded, and the names of calls and views follow their operands.
//
// It does not look inside a [Concrete] term. A term of your own type arrives
// as the [FunctionTerm] or [AuxiliaryTerm] that it acts as.
func Rewrite(t Term, replace func(Term) Term) Term {
	t = builtin(t)
	if _, concrete := t.(Concrete); concrete {
		return replace(t)
	}
	operands := t.Operands()
	for i, operand := range operands {
		operands[i] = Rewrite(operand, replace)
	}
	if len(operands) == 0 {
		return replace(t)
	}
	return replace(rebuild(t, operands))
}

// rebuild returns t with other operands.
func rebuild(t Term, operands []Term) Term {
	switch t := t.(type) {
	case FormulaTerm:
		if t.response == nil {
			return t.WithSides(nil, operands[0])
		}
		return t.WithSides(operands[0], operands[1])
	case InteractionTerm:
		return Interact(operands...)
	case FunctionTerm:
		return t.withOperands(operands)
	case ViewTerm:
		return t.withOperands(operands)
	case AuxiliaryTerm:
		return t.withOperands(operands)
	case PartTerm:
		return t.withOperands(operands)
	case GroupTerm:
		return t.withOperands(operands)
	case deferredTerm:
		return combine(operands, t.operator, t.expand)
	}
	return Sum(operands...)
}

// Variables returns the columns that t reads, in order of appearance. Their
// kinds are known once t is concrete.
func Variables(t Term) []frame.Field {
	var fields []frame.Field
	seen := make(map[string]bool)
	Walk(t, func(t Term) bool {
		if v, ok := t.(VariableTerm); ok && !seen[v.field.Name] {
			seen[v.field.Name] = true
			fields = append(fields, v.field)
		}
		return true
	})
	return fields
}

// Factors returns the distinct factors of t, in order of appearance. Those of
// a formula include its response, and the factors and groups of its non-matrix
// terms and their parts. A group is one factor.
func Factors(t Term) []Term {
	var factors []Term
	seen := make(map[string]bool)
	Walk(t, func(t Term) bool {
		if !isFactor(t) {
			return true
		}
		if key := Key(t); !seen[key] {
			seen[key] = true
			factors = append(factors, t)
		}
		return false
	})
	return factors
}

// isFactor reports whether t is a variable, a call, a view or a group, concrete or not.
func isFactor(t Term) bool {
	switch builtin(t).(type) {
	case VariableTerm, FunctionTerm, ViewTerm, GroupTerm, Concrete:
		return true
	}
	return false
}

// Degree returns the number of factors in an interaction: 1 for a lone
// factor, 0 for a constant, and the highest among the terms of a sum or a
// formula's predictors.
func Degree(t Term) int {
	degree := 0
	for _, t := range slices.DeleteFunc(Terms(t), isConstant) {
		degree = max(degree, len(factorsOf(t)))
	}
	return degree
}
