package term

import (
	"slices"
	"strings"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
)

// respell returns the text that spells after, given one that spells before.
// It can only if the two terms differ in nothing but what stands in place of
// the variables, and if it is plain where the text names those.
func respell(text string, before, after []Term) (string, bool) {
	after = slices.Clone(after)
	for i, t := range after {
		after[i] = withoutLearning(t)
	}
	if slices.EqualFunc(before, after, Equal) {
		return text, true
	}
	replaced := make(replacements)
	if !slices.EqualFunc(before, after, replaced.match) {
		return "", false
	}
	var b strings.Builder
	end := 0
	for _, m := range spell.Mentions(text) {
		r := replaced[m.Variable]
		if r == nil || !r.changes(m.Variable) {
			continue
		}
		r.mentions++
		b.WriteString(text[end:m.Start])
		b.WriteString(respellMention(m, r.by))
		end = m.End
	}
	for variable, r := range replaced {
		// In C(Sum, Sum), a word that looks like the variable is something else.
		if r.changes(variable) && (r.mentions == 0 || r.mentions > r.uses) {
			return "", false
		}
	}
	return b.String() + text[end:], true
}

// replacements holds what has become of each variable, by its name.
type replacements map[string]*replacement

type replacement struct {
	by       Term
	uses     int // in the term
	mentions int // in the text
}

func (r *replacement) changes(variable string) bool { return !Equal(r.by, Var(variable)) }

// match walks two terms side by side. It reports whether they are the same
// down to the variables of the first, each of which has one replacement.
func (replaced replacements) match(before, after Term) bool {
	before, after = builtin(before), builtin(after)
	if variable, ok := before.(VariableTerm); ok {
		name := variable.field.Name
		if replaced[name] == nil {
			replaced[name] = &replacement{by: after}
		}
		replaced[name].uses++
		return Equal(replaced[name].by, after)
	}
	if view, ok := before.(ViewTerm); ok && view.IsNamed() {
		return Name(after) == view.name // the text shows only that name
	}
	operands, others := before.Operands(), after.Operands()
	if !sameHead(before, after) || len(operands) != len(others) {
		return false
	}
	for i := range operands {
		if !replaced.match(operands[i], others[i]) {
			return false
		}
	}
	return true
}

// sameHead reports whether a and b do the same to their operands.
func sameHead(a, b Term) bool {
	switch a := a.(type) {
	case FunctionTerm:
		b, ok := b.(FunctionTerm)
		return ok && a.calleeKey() == b.calleeKey()
	case ViewTerm:
		b, ok := b.(ViewTerm)
		return ok && !b.IsNamed() && a.viewKey() == b.viewKey()
	case InteractionTerm:
		_, ok := b.(InteractionTerm)
		return ok
	}
	return Name(a) == Name(b) && Equal(a, b)
}

// respellMention returns what takes the place of a mention when its variable becomes t.
func respellMention(m spell.Mention, t Term) string {
	if variable, ok := t.(VariableTerm); ok && m.InQ {
		return "Q(" + spell.Value(frame.Text(variable.field.Name)) + ")"
	}
	if m.Alone {
		return argumentName(t)
	}
	return enclosedName(t)
}
