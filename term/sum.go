package term

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/limits"
)

// SumTerm is a list of distinct terms, none of them a sum. A constant comes first.
type SumTerm struct {
	terms []Term
	keys  []string
}

// String shows a term per line.
func (t SumTerm) String() string { return join(t.terms, Term.String, "\n") }

// Operands returns the terms.
func (t SumTerm) Operands() []Term { return slices.Clone(t.terms) }

// Sum returns a + b + ...: the terms in order, with nested sums flattened and
// repeats dropped. Of the constants 0 and 1, the last wins. The sum of one
// term is that term, and the sum of none is an empty [SumTerm].
func Sum(terms ...Term) Term {
	return combine(terms, "+", func(terms []Term) Term {
		var s sumBuilder
		for _, t := range terms {
			s.addAll(t)
		}
		return s.sum()
	})
}

// Remove returns t - a - b - ...: the terms of t that are not among the
// unwanted. Removing 1 leaves a 0 in its place, so that no implicit intercept
// returns; removing 0 leaves a 1.
func Remove(t Term, unwanted ...Term) Term {
	return combine(append([]Term{t}, unwanted...), "-", func(terms []Term) Term {
		var removed sumBuilder
		for _, t := range terms[1:] {
			removed.addAll(t)
		}
		s := sumBuilder{err: removed.err}
		for _, t := range Terms(terms[0]) {
			i := removed.find(Key(t))
			if i < 0 {
				s.add(t)
			} else if err := checkSame(t, removed.terms[i]); err != nil {
				return Invalid(err)
			}
		}
		if present, said := asIntercept(removed.constant); said && present {
			s.constant = Const(0)
		} else if said {
			s.constant = Const(1)
		}
		return s.sum()
	})
}

// Terms returns the terms of a sum or a [MatrixTerm], the predictors of a
// formula, or t alone.
func Terms(t Term) []Term {
	switch t := t.(type) {
	case nil:
		return nil
	case FormulaTerm:
		return Terms(t.predictors)
	case SumTerm, MatrixTerm:
		return t.Operands()
	}
	return []Term{t}
}

var errTooManyTerms = &limits.Error{
	What: "terms after expansion", Limit: limits.Terms,
	Remedy: "cross fewer variables, or bound the degree with a power",
}

// sumBuilder gathers the distinct terms of a sum.
type sumBuilder struct {
	constant Term // the last 0 or 1
	terms    []Term
	keys     []string       // of the terms
	index    map[string]int // of the keys, once there have been enough searches to pay for it
	searches int
	err      error
}

// addAll adds the terms of t.
func (s *sumBuilder) addAll(t Term) {
	sum, isSum := t.(SumTerm)
	if !isSum || len(s.terms) > 0 {
		for _, t := range Terms(t) {
			s.add(t)
		}
		return
	}
	// A sum has no repeats, so one that grows a term at a time is copied, not rehashed.
	first := 0
	if len(sum.terms) > 0 && isConstant(sum.terms[0]) {
		s.constant = sum.terms[0]
		first = 1
	}
	s.terms = slices.Clip(sum.terms[first:])
	s.keys = slices.Clip(sum.keys[first:])
	s.index = nil
}

// isConstant reports whether t is the 0 or 1 of a sum.
func isConstant(t Term) bool {
	_, ok := asIntercept(t)
	return ok
}

// add adds one term, unless it is a repeat.
func (s *sumBuilder) add(t Term) {
	if s.err != nil {
		return
	}
	if isConstant(t) {
		s.constant = t
		return
	}
	s.err = checkSummand(t)
	if s.err != nil {
		return
	}
	key := Key(t)
	if earlier := s.find(key); earlier >= 0 {
		s.err = checkSame(s.terms[earlier], t)
		return
	}
	if len(s.terms) == limits.Terms {
		s.err = errTooManyTerms
		return
	}
	if s.index != nil {
		s.index[key] = len(s.terms)
	}
	s.terms = append(s.terms, t)
	s.keys = append(s.keys, key)
}

// checkSummand fails unless t, which is not 0 or 1, can be a term of a sum.
func checkSummand(t Term) error {
	switch t.(type) {
	case ConstantTerm:
		return errorAt(t, errors.New("the only constants that are terms are 1, 0 and -1, for the intercept"))
	case PartTerm:
		return errorAt(t, errors.New("a part can only be an operand of a non-matrix term"))
	}
	return firstError(t)
}

// find returns the position of the term with the given key, or -1.
func (s *sumBuilder) find(key string) int {
	const searchesPerIndex = 16
	s.searches++
	if s.index == nil && s.searches <= searchesPerIndex {
		return slices.Index(s.keys, key)
	}
	if s.index == nil {
		s.index = make(map[string]int, len(s.keys))
		for i, key := range s.keys {
			s.index[key] = i
		}
	}
	if i, found := s.index[key]; found {
		return i
	}
	return -1
}

// sum returns the term that has been built.
func (s *sumBuilder) sum() Term {
	if s.err != nil {
		return Invalid(s.err)
	}
	sum := SumTerm{terms: s.terms, keys: s.keys}
	if s.constant != nil {
		sum.terms = append([]Term{s.constant}, s.terms...)
		sum.keys = append([]string{Key(s.constant)}, s.keys...)
	}
	if len(sum.terms) == 1 {
		return sum.terms[0]
	}
	return sum
}
