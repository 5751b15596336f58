package term

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
)

// NonMatrix is a term that makes no columns of the model matrix, such as an
// offset or a random effect. Its operands are as for [Auxiliary]. The factors
// are evaluated with the rest, share the missing-value mask, and reach the
// model separately. Nothing else of it is kept, so make each parameter an operand.
type NonMatrix interface {
	Term
	// Role says what the operands are for, as in "offset". Package fit
	// acts on that role, and on those that it has constants for.
	Role() string
}

// IsMatrix reports whether t goes into the model matrix: whether it is not a [NonMatrix].
func IsMatrix(t Term) bool {
	_, apart := t.(NonMatrix)
	return !apart
}

// AuxiliaryTerm is the plain [NonMatrix] term, and the form that every other
// takes in a design.
type AuxiliaryTerm struct {
	node
	role      string
	constants []frame.Value
	notation  string
	spelling  string // of the user's term that it stands for, if any
}

// Auxiliary returns the [AuxiliaryTerm] that hands operands to a model in the
// given role. Each is a factor, a [Group], a [Part], or a constant that serves
// as a parameter.
func Auxiliary(role string, operands ...Term) Term {
	return AuxiliaryTerm{role: role}.withOperands(operands)
}

// withOperands returns t with other operands. Constants among them are added to its own.
func (t AuxiliaryTerm) withOperands(operands []Term) Term {
	if err := firstError(operands...); err != nil {
		return Invalid(err)
	}
	t.operands = nil
	for _, operand := range operands {
		constant, isConstant := operand.(ConstantTerm)
		_, isPart := operand.(PartTerm)
		switch {
		case isConstant:
			t.constants = append(slices.Clip(t.constants), constant.value)
		case isPart || isFactor(operand):
			t.operands = append(t.operands, operand)
		default:
			return invalidAt(operand, errors.New("the operands of "+t.role+" must be constants, variables or functions of them; terms need a Part or a Group"))
		}
	}
	if !t.fitsNotation() {
		t.notation = ""
	}
	n, err := newNode(t.render(), t.operands)
	if err != nil {
		return Invalid(err)
	}
	parts := []string{t.role, spell.List(t.constants, spell.Value)}
	for _, operand := range t.operands {
		parts = append(parts, Key(operand))
	}
	n.key = "a" + digest(parts)
	n.origin = t.origin
	n.usersCode = n.usersCode || t.spelling != ""
	t.node = n
	return t
}

// OffsetRole is the role of an [Offset].
const OffsetRole = "offset"

// Offset returns the non-matrix term for a predictor whose coefficient is fixed at 1.
func Offset(t Term) Term {
	if _, constant := t.(ConstantTerm); constant {
		return invalidAt(t, errors.New("an offset must be a variable or a function of variables"))
	}
	return Auxiliary(OffsetRole, t)
}

// Role implements [NonMatrix].
func (t AuxiliaryTerm) Role() string { return t.role }

// String implements [Term].
func (t AuxiliaryTerm) String() string { return t.Spell(Term.String) }

// Operands returns the factors, groups and parts.
func (t AuxiliaryTerm) Operands() []Term { return slices.Clone(t.operands) }

// Groups returns the operands that are concrete groups, as they all are in a design.
func (t AuxiliaryTerm) Groups() []GroupedTerm {
	var groups []GroupedTerm
	for _, operand := range t.operands {
		if grouped, ok := operand.(GroupedTerm); ok {
			groups = append(groups, grouped)
		}
	}
	return groups
}

// Constants returns the operands that were given as constants.
func (t AuxiliaryTerm) Constants() []frame.Value { return slices.Clone(t.constants) }
