package term

import (
	"errors"
	"fmt"
	"slices"
)

// PartTerm is a sub-formula inside a non-matrix term, such as the 1 + x of a
// random effect (1 + x | g). A design gives it a matrix of its own.
type PartTerm struct {
	node
	traits PartTraits
}

// PartTraits says how a part is coded. Package traits fills one in from a type of model.
type PartTraits struct {
	// ImplicitIntercept gives an intercept to a part that has neither 1 nor 0.
	ImplicitIntercept bool
	// DropIntercept leaves the intercept out even when it is written, and codes
	// the other terms as if it were there.
	DropIntercept bool
	// Promotion is Reduced for none, Full for full rank just where the part
	// needs it to span its terms, and PerLevel for an indicator per level everywhere.
	Promotion Rank
	// Beside codes the terms as if they followed the formula's predictors, so that the two
	// matrices have full rank side by side. The intercept is left to the predictors.
	// Predictors that an earlier part of the same non-matrix term lists are left out of
	// the reckoning, as instruments replace the endogenous terms. That does not apply if
	// the earlier part is Beside too.
	Beside bool
}

// Part returns the [PartTerm] with the terms of t, as an operand for
// [Auxiliary]. The traits settle its intercept at once, so the parts x and
// 1 + x are equal if the intercept is implicit.
func Part(t Term, traits PartTraits) Term {
	traits.Promotion = min(traits.Promotion, PerLevel)
	traits.ImplicitIntercept = traits.ImplicitIntercept && !traits.DropIntercept && !traits.Beside
	return PartTerm{traits: traits}.withOperands([]Term{t})
}

// withOperands returns t with other terms.
func (t PartTerm) withOperands(terms []Term) Term {
	sum := Sum(terms...)
	if isDeferred(sum) {
		return Invalid(errOthersMisplaced)
	}
	sum = t.traits.settleIntercept(sum)
	if err := firstError(sum); err != nil {
		return Invalid(err)
	}
	terms = Terms(sum)
	for _, t := range terms {
		if !IsMatrix(t) {
			return invalidAt(t, errors.New("a non-matrix term cannot be inside another"))
		}
		for _, factor := range factorsOf(t) {
			if _, isGroup := asGroup(factor); isGroup {
				return invalidAt(factor, errGroupMisplaced)
			}
		}
	}
	n, err := newNode(spellTerms(terms, enclosedName), terms)
	if err != nil {
		return Invalid(err)
	}
	n.key = "p" + digest([]string{Key(sum), fmt.Sprint(t.traits)})
	n.origin = t.origin
	t.node = n
	return t
}

// settleIntercept returns sum with a 1 if the part has an intercept, and with
// a 0 only if that is needed to keep an implicit one away.
func (traits PartTraits) settleIntercept(sum Term) Term {
	switch {
	case firstError(sum) != nil:
		return sum
	case traits.ImplicitIntercept:
		return Sum(Const(1), sum)
	case traits.DropIntercept || traits.Beside || OmitsIntercept(sum):
		return Sum(withoutConstant(sum)...)
	}
	return sum
}

// Traits returns how the part is coded.
func (t PartTerm) Traits() PartTraits { return t.traits }

// String shows the terms on one line.
func (t PartTerm) String() string { return spellTerms(t.operands, Term.String) }

// Operands returns the terms.
func (t PartTerm) Operands() []Term { return slices.Clone(t.operands) }
