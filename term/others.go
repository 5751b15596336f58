package term

import (
	"errors"
	"slices"
	"strings"
)

// Others returns the term that a formula string writes as ".": the sum of all
// the columns that the response does not use. Until [Expand] supplies the
// columns, as the stages do, any term built from it stays unexpanded.
func Others() Term { return othersTerm{} }

type othersTerm struct{}

func (othersTerm) String() string   { return "." }
func (othersTerm) Operands() []Term { return nil }

// deferredTerm is a combinator that waits for the columns behind Others.
type deferredTerm struct {
	node
	operator string
	expand   func(operands []Term) Term
}

func (t deferredTerm) String() string   { return t.name }
func (t deferredTerm) Operands() []Term { return slices.Clone(t.operands) }

// isDeferred reports whether t waits for the columns.
func isDeferred(t Term) bool {
	switch t.(type) {
	case othersTerm, deferredTerm:
		return true
	}
	return false
}

var errOthersMisplaced = errors.New(`"." stands for several terms, so it belongs among the predictors, outside any function`)

// combine applies a combinator at once, or defers it if an operand holds Others.
func combine(operands []Term, operator string, expand func([]Term) Term) Term {
	if err := firstError(operands...); err != nil {
		return Invalid(err)
	}
	if !slices.ContainsFunc(operands, isDeferred) {
		return expand(operands)
	}
	if operator == "+" {
		operands = summands(operands)
	}
	if len(operands) == 1 {
		return operands[0]
	}
	names := make([]string, len(operands))
	for i, operand := range operands {
		names[i] = nameInFormula(operand)
		if len(operand.Operands()) > 1 && !isFactor(operand) && IsMatrix(operand) {
			names[i] = "(" + names[i] + ")"
		}
	}
	n, err := newNode(strings.Join(names, " "+operator+" "), slices.Clone(operands))
	if err != nil {
		return Invalid(err)
	}
	return deferredTerm{node: n, operator: operator, expand: expand}
}

// summands flattens the operands of a deferred sum, so that it is the same term
// however its parts were bracketed. Of two constants in a row, the second stays.
func summands(operands []Term) []Term {
	var flat []Term
	for _, operand := range operands {
		terms := Terms(operand)
		if deferred, ok := operand.(deferredTerm); ok && deferred.operator == "+" {
			terms = deferred.operands
		}
		for _, t := range terms {
			if last := len(flat) - 1; last >= 0 && isConstant(flat[last]) && isConstant(t) {
				flat = flat[:last]
			}
			flat = append(flat, t)
		}
	}
	return flat
}

// Expand returns t with [Others] replaced by the given columns, less those
// that the response uses.
func Expand(t Term, columns []string) Term {
	predictors := t
	inResponse := make(map[string]bool)
	if f, ok := t.(FormulaTerm); ok {
		predictors = f.predictors
		for _, field := range Variables(f.response) {
			inResponse[field.Name] = true
		}
	}
	if !isDeferred(predictors) {
		return t
	}
	var others []Term
	for _, name := range columns {
		if !inResponse[name] {
			others = append(others, Var(name))
		}
	}
	sum := Sum(others...)
	return Rewrite(t, func(t Term) Term {
		if _, ok := t.(othersTerm); ok {
			return sum
		}
		return t
	})
}

// Unexpanded takes apart a term that waits for [Expand]. The operator is that of its
// combinator: "+", "-", "&", "*", "/" or "^". The last result is false for any other
// term, and for [Others] itself.
func Unexpanded(t Term) (operator string, operands []Term, ok bool) {
	deferred, ok := t.(deferredTerm)
	return deferred.operator, deferred.Operands(), ok
}
