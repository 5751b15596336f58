package learn

import (
	"maps"
	"slices"

	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// LabelColumns returns the columns that serve only as levels or groups. One
// that is also used as a number is left out, so that a stray word in it stays
// an error.
func LabelColumns(config Config) []string {
	l := New(config, nil)
	uses := make(labelUses)
	for i := range config.Factors {
		f := l.factor(i)
		// Listed levels that are numbers could not match a column of text.
		if len(f.view.Levels) > 0 && !f.view.Levels[0].Kind().IsText() {
			uses.add(f.view.Inner, false)
		}
		uses.add(f.source, f.view.Categorical)
	}
	maps.DeleteFunc(uses, func(_ string, onlyLabels bool) bool { return !onlyLabels })
	return slices.Sorted(maps.Keys(uses))
}

// TextColumns returns the columns that a [term.TextTaker] needs as they were written.
func TextColumns(config Config) []string {
	var columns []string
	visit := func(t term.Term) bool {
		taker, ok := calleeAs[term.TextTaker](t)
		if !ok {
			return true
		}
		for i, operand := range t.Operands() {
			if field, isVariable := eval.Inspect(operand).Variable(); isVariable && taker.TakesText(i) {
				columns = append(columns, field.Name)
			}
		}
		return true
	}
	for _, factor := range config.Factors {
		term.Walk(factor, visit)
	}
	return columns
}

// calleeAs returns the transform or the function that t calls, if it is a T.
func calleeAs[T any](t term.Term) (callee T, ok bool) {
	call, _ := t.(term.FunctionTerm)
	callee, ok = call.Transform().(T)
	if !ok {
		callee, ok = call.Function().(T)
	}
	return callee, ok
}

// labelUses tells, by column, whether every use so far is as labels.
type labelUses map[string]bool

// add notes the uses within t, whose own values may serve as labels.
func (u labelUses) add(t term.Term, asLabels bool) {
	if variable, ok := t.(term.VariableTerm); ok {
		name := variable.Field().Name
		onlyLabels, used := u[name]
		u[name] = asLabels && (onlyLabels || !used)
	}
	for i, operand := range t.Operands() {
		u.add(operand, takesLabels(t, i, asLabels))
	}
}

// takesLabels reports whether operand i of t serves as labels, given whether t does.
func takesLabels(t term.Term, i int, asLabels bool) bool {
	switch t := t.(type) {
	case term.GroupTerm:
		return true
	case term.ViewTerm:
		if i > 0 {
			units, _ := t.Panel()
			return i <= len(units)
		}
		_, _, categorical := t.Categorical()
		return asLabels || categorical
	case term.FunctionTerm:
		taker, ok := calleeAs[term.LabelTaker](t)
		return ok && taker.TakesLabels(i)
	}
	return false
}
