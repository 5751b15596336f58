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
		onlyFactors := !slices.ContainsFunc(terms, func(t Term) bool { return !isFactor(t) })
		if onlyFactors && len(terms) <= limits.Degree {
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
			left := slices.Clip(s.terms)
			right := Sum(t)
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
		done := 0
		for round := 1; round < n && done < len(s.terms); round++ {
			latest := s.terms[done:]
			done = len(s.terms)
			s.addProducts(latest, base)
		}
		return s.sum()
	})
}

// withoutConstant returns the terms of t, less its 0 or 1.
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
		return invalidAt(t, errors.New("a non-matrix term, such as an offset or a random term, cannot be in an interaction"))
	}
	return t
}

// product returns the interaction of terms, none of which is a sum.
func product(terms ...Term) Term {
	var factors []Term
	for _, t := range terms {
		if !isConstant(t) {
			factors = append(factors, factorsOf(t)...)
		}
	}
	factors, key, err := distinctFactors(factors)
	switch {
	case err != nil:
		return Invalid(err)
	case len(factors) == 0:
		return Const(1)
	case len(factors) == 1:
		return factors[0]
	case len(factors) > limits.Degree:
		return Invalid(&limits.Error{What: "factors in one interaction", Limit: limits.Degree, Remedy: "multiply numeric variables in a function instead"})
	}
	n := node{key: "&" + key, size: 1, operands: factors[:0]}
	for _, factor := range factors {
		n.add(factor)
	}
	return InteractionTerm{node: n}
}

// distinctFactors drops the repeats from factors, in place. It also returns a
// key of the rest that does not depend on their order.
func distinctFactors(factors []Term) (distinct []Term, key string, err error) {
	distinct = factors[:0]
	keys := make([]string, 0, len(factors))
	for _, factor := range factors {
		key := Key(factor)
		earlier := slices.Index(keys, key)
		if earlier < 0 {
			keys = append(keys, key)
			distinct = append(distinct, factor)
		} else if err := checkSame(distinct[earlier], factor); err != nil {
			return nil, "", err
		}
	}
	slices.Sort(keys)
	return distinct, digest(keys), nil
}

// factorsOf returns the factors of an interaction, or t alone.
func factorsOf(t Term) []Term {
	if t, ok := t.(InteractionTerm); ok {
		return t.operands
	}
	return []Term{t}
}
