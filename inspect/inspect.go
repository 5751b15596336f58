// Package inspect looks into a design in terms of its raw variables, whatever
// functions and interactions stand between those and its columns.
//
// [Variables] gives each one's summary or levels, [Grid] makes a reference grid
// from them, and [Slopes] gives the derivative of the columns with respect to
// one. Marginal means and average slopes are made of these. For a spline's
// knots and penalty, see spline.Describe.
package inspect

import (
	"errors"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

func checkDesign(design *apply.Design) error {
	if design == nil || design.Predictors() == nil {
		return errors.New("the design is nil or empty; make one with apply.Schema")
	}
	return nil
}

// findField returns the named field, or an error with the nearest names.
func findField(fields []frame.Field, name string) (frame.Field, error) {
	names := make([]string, len(fields))
	for i, field := range fields {
		if field.Name == name {
			return field, nil
		}
		names[i] = field.Name
	}
	return frame.Field{}, diag.Unknown("variable", name, names)
}

// readsOtherRows reports whether t is a lag or a lead.
func readsOtherRows(t term.Term) bool {
	view, ok := t.(term.ViewTerm)
	return ok && view.Shift() != 0
}

// viewedVariable returns the name of the variable whose values t has in the
// same row, if there is one.
func viewedVariable(t term.Term) (name string, ok bool) {
	switch t := t.(type) {
	case term.VariableTerm:
		return t.Field().Name, true
	case term.ViewTerm:
		if !readsOtherRows(t) {
			return viewedVariable(t.Operands()[0])
		}
	}
	return "", false
}
