package term

import (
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
