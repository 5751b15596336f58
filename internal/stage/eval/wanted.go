package eval

import (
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
			err = &diag.Error{Origin: term.OriginOf(t), Err: diag.Unknown("column", field.Name, columns)}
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
