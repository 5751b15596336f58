package learn

import (
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/builtin"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Prepare returns t with "." and the model's own syntax replaced, and with its
// code if it was read from JSON.
func Prepare(t term.Term, columns []string, model traits.Model) (term.Term, error) {
	return prepare(t, columns, columns, model)
}

// PrepareFor is [Prepare] for the columns of a source. A formula may name its
// index, but "." leaves that out.
func PrepareFor(t term.Term, data frame.Source, model traits.Model) (term.Term, error) {
	return prepare(t, frame.Variables(data), data.Names(), model)
}

func prepare(t term.Term, variables, columns []string, model traits.Model) (term.Term, error) {
	t = builtin.Restore(t)
	prepared := modeltype.Rewrite(term.Expand(t, variables), model)
	if err := term.Err(prepared); err != nil {
		return nil, err
	}
	// What is taken from "." is gone once that is expanded, and a misspelt
	// name would leave its column in the model.
	_, err := eval.Wanted([]term.Term{modeltype.Rewrite(t, model)}, columns)
	return prepared, err
}
