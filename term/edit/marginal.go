package edit

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/term"
)

// One term is marginal to another if the other has all its factors and more:
// a and b are marginal to a:b. A model respects marginality if it has the
// margins of each of its terms, since its fit otherwise depends on where the
// variables' zeros and base levels happen to be.

var errUnexpanded = errors.New(`the terms behind "." are not known; supply the columns with term.Expand`)

// Droppable returns the predictors of f that are marginal to no other, as R's
// drop.scope does. Neither the intercept nor a non-matrix term is among them. A
// variable is one factor however it is coded, so C(a, Sum) is marginal to a:x.
func Droppable(f term.FormulaTerm) ([]term.Term, error) {
	terms, err := matrixTerms(f)
	if err != nil {
		return nil, err
	}
	isMargin := make([]bool, len(terms))
	eachMargin(terms, func(margin, _ int) { isMargin[margin] = true })
	return except(terms, isMargin), nil
}

// Addable returns the terms of scope that f lacks, and to which no other term
// that it lacks is marginal, as R's add.scope does. A formula as the scope
// stands for its predictors, and [term.Others] in it for those of f.
func Addable(f term.FormulaTerm, scope term.Term) ([]term.Term, error) {
	present, err := matrixTerms(f)
	if err != nil {
		return nil, err
	}
	candidates, err := matrixTerms(Update(f, scope))
	if err != nil {
		return nil, err
	}
	isPresent := keysOf(mapTerms(present, uncoded))
	lacking := slices.DeleteFunc(candidates, func(t term.Term) bool { return isPresent[term.Key(uncoded(t))] })
	mustWait := make([]bool, len(lacking))
	eachMargin(lacking, func(_, whole int) { mustWait[whole] = true })
	return except(lacking, mustWait), nil
}

// matrixTerms returns the predictors of f that make columns, but for the intercept.
func matrixTerms(f term.FormulaTerm) ([]term.Term, error) {
	if err := term.Err(f); err != nil {
		return nil, err
	}
	if waitsForColumns(f.Predictors()) {
		return nil, errUnexpanded
	}
	matrix, _ := term.CollectMatrix(f)
	return slices.DeleteFunc(matrix.Operands(), isConstant), nil
}

// eachMargin visits the positions of each two terms of which the first is
// marginal to the second. It compares a term only with those that share its
// rarest factor, so that a wide formula does not take quadratic time.
func eachMargin(terms []term.Term, visit func(margin, whole int)) {
	factors := make([]map[string]bool, len(terms))
	termsWith := make(map[string][]int)
	for i, t := range terms {
		factors[i] = keysOf(term.Factors(uncoded(t)))
		for key := range factors[i] {
			termsWith[key] = append(termsWith[key], i)
		}
	}
	for margin := range terms {
		var candidates []int
		for key := range factors[margin] {
			if candidates == nil || len(termsWith[key]) < len(candidates) {
				candidates = termsWith[key]
			}
		}
		for _, whole := range candidates {
			if isProperSubset(factors[margin], factors[whole]) {
				visit(margin, whole)
			}
		}
	}
}

func isProperSubset(a, b map[string]bool) bool {
	for key := range a {
		if !b[key] {
			return false
		}
	}
	return len(a) < len(b)
}

// uncoded returns the interaction t with its factors free of codings and names.
func uncoded(t term.Term) term.Term {
	return term.Interact(mapTerms(term.Factors(t), uncodedFactor)...)
}

func uncodedFactor(factor term.Term) term.Term {
	if concrete, ok := factor.(term.Concrete); ok {
		factor = concrete.Source()
	}
	if view, ok := factor.(term.ViewTerm); ok && view.Shift() == 0 && len(term.Variables(view)) > 0 {
		return uncodedFactor(view.Operands()[0])
	}
	return factor
}

func mapTerms(terms []term.Term, f func(term.Term) term.Term) []term.Term {
	mapped := make([]term.Term, len(terms))
	for i, t := range terms {
		mapped[i] = f(t)
	}
	return mapped
}

// except returns the terms that are not marked.
func except(terms []term.Term, marked []bool) []term.Term {
	var kept []term.Term
	for i, t := range terms {
		if !marked[i] {
			kept = append(kept, t)
		}
	}
	return kept
}
