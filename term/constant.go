package term

import (
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
)

// ConstantTerm is a literal. As a term of a formula, 1 asks for an intercept,
// 0 or -1 for none, and any other is an error. A function's argument may be
// any constant.
type ConstantTerm struct {
	value  frame.Value
	origin diag.Origin
}

// Const returns the [ConstantTerm] for a number, which is an integer if it is whole.
func Const(v float64) Term {
	const firstInexact = 1 << 53 // from here on, a float may be a rounded integer
	if i, whole := frame.Float(v).Int(); whole && -firstInexact < i && i < firstInexact {
		return Literal(frame.Int(i))
	}
	return Literal(frame.Float(v))
}

// Literal returns the [ConstantTerm] for a value of any kind.
func Literal(v frame.Value) Term { return ConstantTerm{value: v} }

// Value returns the constant.
func (t ConstantTerm) Value() frame.Value { return t.value }

// String implements [Term].
func (t ConstantTerm) String() string { return spell.Value(t.value) }

// Operands returns nil.
func (ConstantTerm) Operands() []Term { return nil }

// InterceptTerm is the concrete form of the constants 1 and 0.
type InterceptTerm struct {
	Present bool // whether it makes a column of ones, or none
}

// String returns "1" or "0".
func (t InterceptTerm) String() string {
	if t.Present {
		return "1"
	}
	return "0"
}

// Operands returns nil.
func (InterceptTerm) Operands() []Term { return nil }

// asIntercept returns what t says of the intercept, if it says anything.
func asIntercept(t Term) (present, ok bool) {
	switch t := t.(type) {
	case InterceptTerm:
		return t.Present, true
	case ConstantTerm:
		i, whole := t.value.Int()
		return i == 1, whole && -1 <= i && i <= 1
	}
	return false, false
}
