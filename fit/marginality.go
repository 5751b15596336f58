package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/term"
)

// laidTerm is a term of the model matrix, with its place there.
type laidTerm struct {
	name    string
	factors []string // the keys of what they vary with
	columns []int
}

// termsInOrder returns the terms by degree and then as written, whatever the
// order of their columns.
func (m *Model) termsInOrder() []laidTerm {
	layout := m.design.Predictors()
	names := layout.TermNames()
	index := make(map[string]int)
	for i, t := range layout.Terms() {
		index[term.Key(t)] = i
	}
	var terms []laidTerm
	for _, t := range term.Terms(m.design.Formula()) {
		i, found := index[term.Key(t)]
		if !found {
			continue
		}
		laid := laidTerm{name: names[i]}
		for _, factor := range term.Factors(t) {
			laid.factors = append(laid.factors, substanceOf(factor.(term.Concrete)))
		}
		span, _ := layout.Find(names[i])
		for j := span.Start; j < span.End; j++ {
			laid.columns = append(laid.columns, j)
		}
		terms = append(terms, laid)
	}
	slices.SortStableFunc(terms, func(a, b laidTerm) int { return cmp.Compare(len(a.factors), len(b.factors)) })
	return terms
}

// substanceOf returns a key that factors share if they differ only in name,
// coding, origin or scale, as a and C(a, Sum) do, or x and center(x). A number
// and its levels do not share one.
func substanceOf(factor term.Concrete) string {
	t := factor.Source()
	for keepsSubstance(t) {
		t = t.Operands()[0]
	}
	_, categorical := factor.(term.CategoricalTerm)
	return fmt.Sprint(categorical, term.Key(t))
}

func keepsSubstance(t term.Term) bool {
	switch t := t.(type) {
	case term.ViewTerm:
		return t.Shift() == 0
	case term.FunctionTerm:
		return len(t.Operands()) == 1 && slices.Contains([]string{"I", "center", "standardize", "scale"}, t.Callee())
	}
	return false
}

// contains reports whether t is an interaction of all of other's factors with further ones.
func (t laidTerm) contains(other laidTerm) bool {
	lacks := func(key string) bool { return !slices.Contains(t.factors, key) }
	return len(t.factors) > len(other.factors) && !slices.ContainsFunc(other.factors, lacks)
}

// codingWarnings warns of the factors in interactions whose contrasts do not sum
// to zero. A type III test of a term is then at their base level, and not of an
// average over their levels.
func (m *Model) codingWarnings() []diag.Warning {
	var names []string
	for _, t := range m.design.Predictors().Terms() {
		if term.Degree(t) < 2 {
			continue
		}
		for _, subterm := range term.Subterms(t) {
			for _, factor := range term.Factors(subterm) {
				categorical, ok := factor.(term.CategoricalTerm)
				name := term.Name(factor)
				if ok && categorical.Rank() == term.Reduced && !sumsToZero(categorical) && !slices.Contains(names, name) {
					names = append(names, name)
				}
			}
		}
	}
	if names == nil {
		return nil
	}
	return []diag.Warning{{
		Kind: diag.CodingMatters,
		Message: fmt.Sprintf("type III tests depend on the coding of %s, whose contrasts do not sum to zero; write C(..., Sum) for each, or use type II",
			strings.Join(names, ", ")),
	}}
}

func sumsToZero(factor term.CategoricalTerm) bool {
	levels, width := factor.Contrast().Dims()
	sums, sizes := make([]float64, width), make([]float64, width)
	for level := range levels {
		factor.Contrast().DoRowNonZero(level, func(_, j int, v float64) {
			sums[j] += v
			sizes[j] += math.Abs(v)
		})
	}
	for j, sum := range sums {
		if math.Abs(sum) > 1e-8*sizes[j] {
			return false
		}
	}
	return true
}
