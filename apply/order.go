package apply

import (
	"cmp"
	"slices"

	"github.com/termwise/termwise/term"
)

// columnOrder returns the terms that make columns, in the order of the convention.
func columnOrder(written []term.Term, convention term.Convention) []term.Term {
	terms := slices.DeleteFunc(slices.Clone(written), makesNoColumns)
	order := byDegree(terms)
	if convention == term.Patsy {
		sortIndexes(order, numericClasses(terms))
	}
	ordered := make([]term.Term, len(terms))
	for at, i := range order {
		ordered[at] = terms[i]
	}
	return ordered
}

// byDegree returns the indexes of terms by degree, and then as written.
func byDegree(terms []term.Term) []int {
	order := make([]int, len(terms))
	degrees := make([]int, len(terms))
	for i, t := range terms {
		order[i] = i
		degrees[i] = term.Degree(t)
	}
	sortIndexes(order, degrees)
	return order
}

// numericClasses gives one number to the terms that have the same numeric
// factors. Terms with none get 0, and the rest are numbered in order of appearance.
func numericClasses(terms []term.Term) []int {
	numbers := map[string]int{term.Key(term.Const(1)): 0}
	classes := make([]int, len(terms))
	for i, t := range terms {
		numeric := slices.DeleteFunc(term.Factors(t), isCategorical)
		key := term.Key(term.Interact(numeric...))
		if _, known := numbers[key]; !known {
			numbers[key] = len(numbers)
		}
		classes[i] = numbers[key]
	}
	return classes
}

// sortIndexes sorts indexes by their ranks, and keeps the order of ties.
func sortIndexes(indexes, ranks []int) {
	slices.SortStableFunc(indexes, func(i, j int) int { return cmp.Compare(ranks[i], ranks[j]) })
}

func makesNoColumns(t term.Term) bool { return !term.IsMatrix(t) || term.OmitsIntercept(t) }

func isCategorical(t term.Term) bool {
	_, ok := t.(term.CategoricalTerm)
	return ok
}
