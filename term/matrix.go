package term

import (
	"errors"
	"slices"
)

// MatrixTerm is a list of terms whose columns stand side by side in one matrix.
type MatrixTerm struct{ terms []Term }

// String shows a term per line.
func (t MatrixTerm) String() string { return join(t.terms, Term.String, "\n") }

// Operands returns the terms.
func (t MatrixTerm) Operands() []Term { return slices.Clone(t.terms) }

// CollectMatrix separates the terms of t that go into the model matrix from
// those that do not.
func CollectMatrix(t Term) (matrix MatrixTerm, rest []Term) {
	for _, t := range Terms(t) {
		if IsMatrix(t) {
			matrix.terms = append(matrix.terms, t)
		} else {
			rest = append(rest, t)
		}
	}
	return matrix, rest
}

// NonMatrix is a term that makes no columns of the model matrix, such as an
// offset or a random effect. Its operands are factors. They are evaluated
// with the rest, share the missing-value mask, and reach the model separately.
type NonMatrix interface {
	Term
	// Role says what the operands are for, as in "offset".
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
	role string
}

// Auxiliary returns the [AuxiliaryTerm] that hands factors to a model in the
// given role.
func Auxiliary(role string, factors ...Term) Term {
	if err := carried(factors...); err != nil {
		return Invalid(err)
	}
	for _, factor := range factors {
		if !isFactor(factor) {
			return invalidAt(factor, errors.New("the operands of "+role+" must be variables or functions of them"))
		}
	}
	n, err := newNode(role+"("+join(factors, argumentName, ", ")+")", slices.Clone(factors), "auxiliary")
	if err != nil {
		return Invalid(err)
	}
	return AuxiliaryTerm{n, role}
}

// OffsetRole is the role of an [Offset].
const OffsetRole = "offset"

// Offset returns the non-matrix term for a predictor whose coefficient is fixed at 1.
func Offset(t Term) Term { return Auxiliary(OffsetRole, t) }

// Role implements [NonMatrix].
func (t AuxiliaryTerm) Role() string { return t.role }

// String implements [Term].
func (t AuxiliaryTerm) String() string {
	return t.role + "(" + join(t.operands, Term.String, ", ") + ")"
}

// Operands returns the factors.
func (t AuxiliaryTerm) Operands() []Term { return slices.Clone(t.operands) }
