package term

import (
	"errors"
	"fmt"
	"slices"
	"strings"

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
	spelling  string // of the user's term that it stands for, if any
}

// Auxiliary returns the [AuxiliaryTerm] that hands operands to a model in the
// given role. Each is a factor, or a constant that serves as a parameter.
func Auxiliary(role string, operands ...Term) Term { return AuxiliaryTerm{role: role}.on(operands) }

// on returns t with the given factors, and any further constants.
func (t AuxiliaryTerm) on(operands []Term) Term {
	if err := carried(operands...); err != nil {
		return Invalid(err)
	}
	var factors []Term
	var names []string
	for _, operand := range operands {
		if constant, ok := operand.(ConstantTerm); ok {
			t.constants = append(slices.Clip(t.constants), constant.value)
		} else if isFactor(operand) {
			factors, names = append(factors, operand), append(names, argumentName(operand))
		} else {
			return invalidAt(operand, errors.New("the operands of "+t.role+" must be constants, variables or functions of them"))
		}
	}
	n, err := newNode(t.spell(names), factors, "auxiliary")
	if err != nil {
		return Invalid(err)
	}
	n.origin = t.origin
	t.node = n
	return t
}

func (t AuxiliaryTerm) spell(factors []string) string {
	for _, constant := range t.constants {
		factors = append(factors, spell.Value(constant))
	}
	return t.role + "(" + strings.Join(factors, ", ") + ")"
}

// checkSame fails if two terms of one key are a user's, and say that they
// differ. One of them would be lost in silence.
func checkSame(a, b Term) error {
	first, _ := builtin(a).(AuxiliaryTerm)
	second, _ := builtin(b).(AuxiliaryTerm)
	if first.spelling == "" || second.spelling == "" || first.spelling == second.spelling {
		return nil
	}
	return fmt.Errorf("%s and %s have one role and the same operands; make what differs an operand", first.spelling, second.spelling)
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
func (t AuxiliaryTerm) String() string {
	var factors []string
	for _, factor := range t.operands {
		factors = append(factors, factor.String())
	}
	return t.spell(factors)
}

// Operands returns the factors.
func (t AuxiliaryTerm) Operands() []Term { return slices.Clone(t.operands) }

// Constants returns the operands that were given as constants.
func (t AuxiliaryTerm) Constants() []frame.Value { return slices.Clone(t.constants) }
