package term

import (
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// VariableTerm stands for a column of the data.
type VariableTerm struct {
	field   frame.Field
	origin  diag.Origin
	profile *Profile // a pointer, so that the term is comparable
}

// Var returns the [VariableTerm] for the named column.
func Var(name string) Term { return VariableTerm{field: frame.Field{Name: name}} }

// Field returns the column's name, and its kind once a schema has learned it.
func (t VariableTerm) Field() frame.Field { return t.field }

// WithKind returns t for a column of the given kind, so that a design made
// without data can say what it reads.
func (t VariableTerm) WithKind(kind frame.Kind) VariableTerm {
	t.field.Kind = kind
	return t
}

// String implements [Term].
func (t VariableTerm) String() string { return t.field.Name + "(unknown)" }

// Operands returns nil.
func (VariableTerm) Operands() []Term { return nil }
