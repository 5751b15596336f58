package eval

import (
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Wanted returns the fields that the terms read, or an error that points at
// the first which is not among the columns.
func Wanted(terms []term.Term, columns []string) (want []frame.Field, err error) {
	unasked := make(map[string]bool, len(columns))
	for _, name := range columns {
		unasked[name] = true
	}
	for _, t := range terms {
		term.Walk(t, func(t term.Term) bool {
			if variable, ok := t.(term.VariableTerm); ok && err == nil {
				field := variable.Field()
				if first, known := unasked[field.Name]; !known {
					err = &diag.Error{Origin: term.OriginOf(t), Err: diag.Unknown("column", field.Name, columns)}
				} else if first {
					unasked[field.Name], want = false, append(want, field)
				}
			}
			return err == nil
		})
	}
	return want, err
}
