package patsycompat

import (
	"fmt"
	"strings"

	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/term"
)

// Format writes a formula, or any other term, as a string that [Parse] reads
// back to the same terms. The intercept is implicit in a string, so a term
// that says nothing of it comes back with one. It is an error if the language
// cannot spell a factor, as after [term.Named].
func Format(t term.Term) (string, error) { return Env{}.Format(t) }

// Format is [Format] with the names in env.
func (env Env) Format(t term.Term) (string, error) {
	if err := term.Err(t); err != nil {
		return "", err
	}
	f := term.AsFormula(t)
	w := formatter{env: env, factors: make(map[string]string)}
	text := w.side(f.Predictors())
	if term.HasResponse(f) {
		text = w.side(f.Response()) + " ~ " + text
	}
	if w.err != nil {
		return "", w.err
	}
	return text, nil
}

type formatter struct {
	env     Env
	factors map[string]string // spelt, by key
	err     error
}

func (w *formatter) side(side term.Term) string {
	var terms []string
	for _, t := range term.Terms(side) {
		factors := []term.Term{t}
		if _, ok := t.(term.InteractionTerm); ok {
			factors = t.Operands()
		}
		var spelt []string
		for _, factor := range factors {
			key := term.Key(factor)
			if _, done := w.factors[key]; !done {
				w.factors[key] = w.factor(factor)
			}
			spelt = append(spelt, w.factors[key])
		}
		terms = append(terms, strings.Join(spelt, ":"))
	}
	if terms == nil {
		return "1"
	}
	return strings.Join(terms, " + ")
}

// factor spells a factor by its name, and checks that by reading it back.
func (w *formatter) factor(t term.Term) string {
	if concrete, ok := t.(term.Concrete); ok {
		t = concrete.Source()
	}
	name := term.Name(t)
	switch _, variable := t.(term.VariableTerm); {
	case variable:
		return spell.Name(name)
	case term.Equal(t, term.Const(1)) || term.Equal(t, term.Const(0)) || term.Equal(t, term.Others()):
		return name
	}
	for _, text := range []string{name, "I(" + name + ")"} {
		f, err := w.env.Parse("0 + " + text)
		if terms := term.Terms(f); err == nil && len(terms) == 2 && !term.HasResponse(f) && sameButForNames(terms[1], t) {
			return text
		}
	}
	if w.err == nil {
		w.err = fmt.Errorf("the term %q cannot be written as a formula string", name)
	}
	return ""
}

func sameButForNames(a, b term.Term) bool {
	return term.Equal(term.Rewrite(a, unnamed), term.Rewrite(b, unnamed))
}

func unnamed(t term.Term) term.Term {
	switch t := t.(type) {
	case term.Concrete: // an operand of a non-matrix term
		return term.Rewrite(t.Source(), unnamed)
	case term.ViewTerm:
		if _, _, categorical := t.Categorical(); !categorical && t.Shift() == 0 {
			return t.Operands()[0]
		}
		return term.Named("view", t)
	}
	return t
}
