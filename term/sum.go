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
		var removed, s sumBuilder
		for _, t := range terms[1:] {
			removed.addAll(t)
		}
		s.err = removed.err
		for _, t := range Terms(terms[0]) {
			if !removed.has(Key(t)) {
				s.add(t)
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

// sumBuilder builds a sum.
type sumBuilder struct {
	constant Term
	terms    []Term
	keys     []string
	index    map[string]struct{} // of keys, once it pays
	searches int
	err      error
}

func (s *sumBuilder) addAll(t Term) {
	sum, isSum := t.(SumTerm)
	if !isSum || len(s.terms) > 0 {
		for _, t := range Terms(t) {
			s.add(t)
		}
		return
	}
	// A sum has no repeats, so one that grows a term at a time is copied, not rehashed.
	terms, keys := sum.terms, sum.keys
	if len(terms) > 0 && isConstant(terms[0]) {
		s.constant, terms, keys = terms[0], terms[1:], keys[1:]
	}
	s.terms, s.keys, s.index = slices.Clip(terms), slices.Clip(keys), nil
}

func isConstant(t Term) bool {
	_, ok := asIntercept(t)
	return ok
}

func (s *sumBuilder) add(t Term) {
	if s.err != nil {
		return
	}
	if isConstant(t) {
		s.constant = t
		return
	}
	if _, ok := t.(ConstantTerm); ok {
		t = invalidAt(t, errors.New("the only constants that are terms are 1, 0 and -1, for the intercept"))
	}
	if _, ok := t.(PartTerm); ok {
		t = invalidAt(t, errors.New("a part can only be an operand of a non-matrix term"))
	}
	if s.err = firstError(t); s.err != nil {
		return
	}
	key := Key(t)
	if s.has(key) {
		if !IsMatrix(t) {
			s.err = checkSame(s.terms[slices.Index(s.keys, key)], t)
		}
		return
	}
	if len(s.terms) == limits.Terms {
		s.err = errTooManyTerms
		return
	}
	s.terms, s.keys = append(s.terms, t), append(s.keys, key)
	if s.index != nil {
		s.index[key] = struct{}{}
	}
}

func (s *sumBuilder) has(key string) bool {
	const searchesPerIndex = 16
	if s.searches++; s.index == nil && s.searches <= searchesPerIndex {
		return slices.Contains(s.keys, key)
	}
	if s.index == nil {
		s.index = make(map[string]struct{}, len(s.keys))
		for _, key := range s.keys {
			s.index[key] = struct{}{}
		}
	}
	_, found := s.index[key]
	return found
}

func (s *sumBuilder) sum() Term {
	if s.err != nil {
		return Invalid(s.err)
	}
	sum := SumTerm{s.terms, s.keys}
	if s.constant != nil {
		sum = SumTerm{append([]Term{s.constant}, s.terms...), append([]string{Key(s.constant)}, s.keys...)}
	}
	if len(sum.terms) == 1 {
		return sum.terms[0]
	}
	return sum
}
