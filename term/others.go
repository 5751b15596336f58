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

func isDeferred(t Term) bool {
	switch t.(type) {
	case othersTerm, deferredTerm:
		return true
	}
	return false
}

var errOthersMisplaced = errors.New(`"." stands for several terms, so it belongs among the predictors, outside any function`)

// combine applies a combinator now, or defers it if an operand holds Others.
func combine(operands []Term, operator string, expand func([]Term) Term) Term {
	if err := firstError(operands...); err != nil {
		return Invalid(err)
	}
	if !slices.ContainsFunc(operands, isDeferred) {
		return expand(operands)
	}
	if len(operands) == 1 {
		return operands[0]
	}
	names := make([]string, len(operands))
	for i, operand := range operands {
		if names[i] = Name(operand); len(operand.Operands()) > 1 && !isFactor(operand) {
			names[i] = "(" + names[i] + ")"
		}
	}
	n, err := newNode(strings.Join(names, " "+operator+" "), slices.Clone(operands))
	if err != nil {
		return Invalid(err)
	}
	return deferredTerm{n, operator, expand}
}

// Expand returns t with [Others] replaced by the given columns, less those
// that the response uses.
func Expand(t Term, columns []string) Term {
	predictors, used := t, map[string]bool{}
	if f, ok := t.(FormulaTerm); ok {
		predictors = f.predictors
		for _, field := range Variables(f.response) {
			used[field.Name] = true
		}
	}
	if !isDeferred(predictors) {
		return t
	}
	var others []Term
	for _, name := range columns {
		if !used[name] {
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

// Unexpanded takes apart a term that waits for [Expand]. The operator is that
// of its combinator: "+", "-", "&", "*", "/" or "^". It is not ok for any other
// term, nor for [Others] itself.
func Unexpanded(t Term) (operator string, operands []Term, ok bool) {
	deferred, ok := t.(deferredTerm)
	return deferred.operator, deferred.Operands(), ok
}
