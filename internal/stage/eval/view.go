package eval

import (
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// View is what the views around a factor say, outer ones overriding inner.
type View struct {
	Inner       term.Term // the factor inside them
	Shifted     bool
	Categorical bool
	Coding      contrasts.Coding
	Levels      []frame.Value
}

// Inspect looks through the views around t.
func Inspect(t term.Term) View {
	outer, ok := t.(term.ViewTerm)
	if !ok {
		return View{Inner: t}
	}
	v := Inspect(outer.Operands()[0])
	coding, levels, categorical := outer.Categorical()
	v.Shifted = v.Shifted || outer.Shift() != 0
	v.Categorical = v.Categorical || categorical
	if coding != nil {
		v.Coding = coding
	}
	if levels != nil {
		v.Levels = levels
	}
	return v
}

// Variable returns the column whose values the factor has, if there is one.
func (v View) Variable() (frame.Field, bool) {
	variable, ok := v.Inner.(term.VariableTerm)
	return variable.Field(), ok
}
