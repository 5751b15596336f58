package term

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/limits"
)

// InteractionTerm is the product of two or more distinct factors: a column
// for each combination of their columns, the leftmost factor varying fastest.
type InteractionTerm struct {
	node
	subterms []Term
}

// String implements [Term].
func (t InteractionTerm) String() string { return join(t.operands, Term.String, " & ") }

// Operands returns the factors.
func (t InteractionTerm) Operands() []Term { return slices.Clone(t.operands) }

// WithSubterms returns t with its columns made by the given concrete terms,
// side by side. Promotion does this where no one coding of the factors gives
// full rank.
func (t InteractionTerm) WithSubterms(subterms ...Term) InteractionTerm {
	t.subterms = slices.Clone(subterms)
	return t
}

// Subterms returns the terms whose columns make up those of t: t alone, unless
// it is an interaction [InteractionTerm.WithSubterms].
func Subterms(t Term) []Term {
	if t, ok := t.(InteractionTerm); ok && t.subterms != nil {
		return slices.Clone(t.subterms)
	}
	return []Term{t}
}

// Interact returns a & b & ..., distributed over sums. A repeated factor
// counts once, and 1 & a is a.
func Interact(terms ...Term) Term {
	return combine(terms, "&", func(terms []Term) Term {
		if len(terms) <= limits.Degree && !slices.ContainsFunc(terms, func(t Term) bool { return !isFactor(t) }) {
			return product(terms...) // nothing to distribute over
		}
		result := Const(1)
		for _, t := range terms {
			var s sumBuilder
			s.addProducts(Terms(result), Terms(Sum(t)))
			result = s.sum()
		}
		return result
	})
}

// Cross returns a * b * ...: the terms and all their interactions, so that
// a * b is a + b + a&b.
func Cross(terms ...Term) Term {
	return combine(terms, "*", func(terms []Term) Term {
		var s sumBuilder
		for _, t := range terms {
			left, right := slices.Clip(s.terms), Sum(t)
			s.addAll(right)
			s.addProducts(left, withoutConstant(right))
		}
		return s.sum()
	})
}

// Nest returns outer / inner: the terms of outer, and those of inner within
// all the factors of outer, so that (a + b) / c is a + b + a&b&c.
func Nest(outer, inner Term) Term {
	return combine([]Term{outer, inner}, "/", func(terms []Term) Term {
		within := Interact(withoutConstant(Sum(terms[0]))...)
		return Sum(terms[0], Interact(within, Sum(withoutConstant(Sum(terms[1]))...)))
	})
}

// Power returns t crossed with itself n times: the terms of t, and the
// interactions of up to n of them. To raise a variable to a power, use transform.Pow.
func Power(t Term, n int) Term {
	if n < 1 {
		return Invalid(errors.New("the power of a term must be a positive integer"))
	}
	return combine([]Term{t, Const(float64(n))}, "^", func(terms []Term) Term {
		var s sumBuilder
		s.addAll(terms[0])
		base := slices.Clip(s.terms)
		// Only the terms that the last round added can give new ones.
		for round, done := 1, 0; round < n && done < len(s.terms); round++ {
			latest := s.terms[done:]
			done = len(s.terms)
			s.addProducts(latest, base)
		}
		return s.sum()
	})
}

func withoutConstant(t Term) []Term { return slices.DeleteFunc(Terms(t), isConstant) }

// addProducts adds the interaction of each left term with each right term.
func (s *sumBuilder) addProducts(left, right []Term) {
	// Products can repeat, so more of them are allowed than terms.
	const maxProducts = 20 * limits.Terms
	if s.err == nil && len(left) > 0 && len(right) > maxProducts/len(left) {
		s.err = errTooManyTerms
	}
	for _, t := range slices.Concat(left, right) {
		if s.err == nil {
			s.err = firstError(interactable(t))
		}
	}
	for _, a := range left {
		for _, b := range right {
			if s.err != nil {
				return
			}
			s.add(product(a, b))
		}
	}
}

// interactable returns t, or an invalid term if it cannot be in an interaction.
func interactable(t Term) Term {
	if present, said := asIntercept(t); said && !present {
		return invalidAt(t, errors.New("the absence of an intercept cannot be in an interaction"))
	}
	if !IsMatrix(t) {
		return invalidAt(t, errors.New("a non-matrix term cannot be in an interaction"))
	}
	return t
}

func product(terms ...Term) Term {
	factors := make([]Term, 0, len(terms)+8)
	for _, t := range terms {
		if !isConstant(t) {
			factors = append(factors, factorsOf(t)...)
		}
	}
	n := node{operands: factors[:0], size: 1}
	keys := make([]string, 0, len(factors))
	for _, factor := range factors {
		if key := Key(factor); !slices.Contains(keys, key) {
			inner := nodeOf(factor)
			n.depth, n.size = max(n.depth, inner.depth+1), n.size+inner.size
			keys, n.operands = append(keys, key), append(n.operands, factor)
		}
	}
	switch {
	case len(keys) == 0:
		return Const(1)
	case len(keys) == 1:
		return factors[0]
	case len(keys) > limits.Degree:
		return Invalid(&limits.Error{What: "factors in one interaction", Limit: limits.Degree, Remedy: "multiply numeric variables in a function instead"})
	}
	slices.Sort(keys)
	n.key = "&" + digest(keys)
	return InteractionTerm{node: n}
}

func factorsOf(t Term) []Term {
	if t, ok := t.(InteractionTerm); ok {
		return t.operands
	}
	return []Term{t}
}
