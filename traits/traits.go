// Package traits lets a type of model say how formulas are coded for it.
//
// Each trait is a small interface that the model's value may implement. A
// model with none gets neither an implicit intercept nor promotion. Most embed
// [Statistical] and override what differs.
package traits

// Model is a value that stands for a type of model. It may implement any of
// the interfaces of this package, or be nil.
type Model interface{}

// InterceptImplier is a model that can have an intercept that was not written.
type InterceptImplier interface {
	// ImplicitIntercept reports whether a formula without 1 or 0 gets an intercept.
	ImplicitIntercept() bool
}

// InterceptDropper is a model that accounts for the intercept itself.
type InterceptDropper interface {
	// DropIntercept reports whether the intercept is left out even when
	// written, with the other terms coded as if it were there.
	DropIntercept() bool
}

// Promoter is a model that chooses how categorical factors are promoted.
type Promoter interface {
	// Promotion returns the rule.
	Promotion() Promotion
}

// Promotion is a rule for when a categorical factor gets a column for every
// level, instead of one fewer.
type Promotion uint8

// The rules of promotion.
const (
	Never    Promotion = iota // every factor stays in reduced rank
	FullRank                  // just where the matrix needs it to span its terms
	Always                    // every factor has an indicator per level
)

// Promotion returns p, so that a rule can serve as a [Model] with no other trait.
func (p Promotion) Promotion() Promotion { return p }

// Statistical is the usual regression model: an implicit intercept, and full rank.
type Statistical struct{}

// ImplicitIntercept returns true.
func (Statistical) ImplicitIntercept() bool { return true }

// Promotion returns [FullRank].
func (Statistical) Promotion() Promotion { return FullRank }

// OneHot is a model with an indicator for every level of every factor, as
// trees and penalized models want, and no implicit intercept.
type OneHot struct{}

// ImplicitIntercept returns false.
func (OneHot) ImplicitIntercept() bool { return false }

// Promotion returns [Always].
func (OneHot) Promotion() Promotion { return Always }

// ImplicitIntercept reports whether m has an implicit intercept.
func ImplicitIntercept(m Model) bool {
	trait, ok := m.(InterceptImplier)
	return ok && trait.ImplicitIntercept()
}

// DropIntercept reports whether m drops the intercept.
func DropIntercept(m Model) bool {
	trait, ok := m.(InterceptDropper)
	return ok && trait.DropIntercept()
}

// PromotionOf returns the rule of promotion for m.
func PromotionOf(m Model) Promotion {
	if trait, ok := m.(Promoter); ok {
		return trait.Promotion()
	}
	return Never
}
