package eval

import (
	"fmt"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Wanted returns the fields that the terms read, or an error that points at
// the first which is not among the columns.
func Wanted(terms []term.Term, columns []string) (want []frame.Field, err error) {
	wanted := make(map[string]bool, len(columns)) // has a key for every column
	for _, name := range columns {
		wanted[name] = false
	}
	visit := func(t term.Term) bool {
		variable, isVariable := t.(term.VariableTerm)
		if !isVariable || err != nil {
			return err == nil
		}
		field := variable.Field()
		switch already, exists := wanted[field.Name]; {
		case !exists:
			err = &diag.Error{Origin: term.OriginOf(t), Err: unknownColumn(variable, columns)}
		case !already:
			wanted[field.Name] = true
			want = append(want, field)
		}
		return true
	}
	for _, t := range terms {
		term.Walk(t, visit)
	}
	return want, err
}

// constantsOfR gives the spelling of each constant of R's that a formula string takes for a column.
var constantsOfR = map[string]string{
	"T":     "TRUE beside == or !=, and True anywhere",
	"F":     "FALSE beside == or !=, and False anywhere",
	"TRUE":  "True",
	"FALSE": "False",
	"NA":    "np.nan, and is.na(x) to test for it",
	"NaN":   "np.nan",
	"Inf":   "np.inf",
	"pi":    "np.pi",
}

// unknownColumn returns the error for a variable that is not among the columns.
func unknownColumn(variable term.VariableTerm, columns []string) error {
	field := variable.Field()
	unknown := diag.Unknown("column", field.Name, columns)
	spelling, isConstant := constantsOfR[field.Name]
	// A variable that has a kind was a column of the data that it was learned from.
	if isConstant && field.Kind == frame.KindUnknown {
		return fmt.Errorf("%w; for R's constant, write %s", unknown, spelling)
	}
	return unknown
}
