package patsycompat

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/term"
)

// Format writes a formula, or any other term, as a string that [Parse] reads
// back to the same terms. The intercept is implicit in a string, so a term
// that says nothing of it comes back with one. It is an error if the language
// cannot spell a factor, as after [term.Named].
func Format(t term.Term) (string, error) { return Env{}.Format(t) }

// Format is [Format] with the names in env. A term of the model's own is
// written in the notation that [term.Notated] gave it.
func (env Env) Format(t term.Term) (string, error) {
	if err := term.Err(t); err != nil {
		return "", err
	}
	f := term.AsFormula(t)
	left := formatter{env: env, inResponse: true, spelt: make(map[spelling]string)}
	right := formatter{env: env, spelt: make(map[spelling]string)}
	text := right.side(f.Predictors())
	if term.HasResponse(f) {
		text = left.side(f.Response()) + " ~ " + text
	}
	if err := cmp.Or(left.err, right.err); err != nil {
		return "", err
	}
	return text, nil
}

// formatter writes one side of a formula. It writes a factor by its name, and
// reads that back to be sure that it means the same.
type formatter struct {
	env        Env
	inResponse bool
	spelt      map[spelling]string // the factors that have been read back
	err        error               // the first
}

// spelling identifies a factor as it is written.
type spelling struct{ key, name string }

func (w *formatter) cannotWrite(t term.Term) string {
	if w.err == nil {
		w.err = fmt.Errorf("the term %q cannot be written as a formula string", term.Name(t))
	}
	return ""
}

// side writes a sum of terms, with its 0 or 1 first.
func (w *formatter) side(t term.Term) string {
	var summands []string
	if term.HasIntercept(t) {
		summands = append(summands, "1")
	} else if term.OmitsIntercept(t) {
		summands = append(summands, "0")
	}
	if text, _ := w.terms(t); text != "" {
		summands = append(summands, text)
	}
	if summands == nil {
		return "1"
	}
	return strings.Join(summands, " + ")
}

// binding is how tightly the outermost operator of some text binds.
type binding int

const (
	asSum binding = iota
	asProduct
	asInteraction
	asPower
	asAtom
)

// operators spells the combinators that [term.Unexpanded] reports.
var operators = map[string]struct {
	text    string
	binding binding
}{
	"+": {" + ", asSum},
	"-": {" - ", asSum},
	"*": {"*", asProduct},
	"/": {"/", asProduct},
	"&": {":", asInteraction},
	"^": {"**", asPower},
}

// terms writes t without the constants 0 and 1, which may leave nothing.
func (w *formatter) terms(t term.Term) (string, binding) {
	if operator, operands, ok := term.Unexpanded(t); ok {
		return w.combination(t, operator, operands)
	}
	switch t.(type) {
	case term.ConstantTerm, term.InterceptTerm:
		return "", asAtom
	case term.SumTerm, term.MatrixTerm:
		return w.combination(t, "+", t.Operands())
	case term.InteractionTerm:
		return w.combination(t, "&", t.Operands())
	}
	return w.factor(t), asAtom
}

// combination writes t, which is the given operator on operands.
func (w *formatter) combination(t term.Term, name string, operands []term.Term) (string, binding) {
	operator := operators[name]
	var texts []string
	for i, operand := range operands {
		text, inner := w.terms(operand)
		switch {
		case name == "^" && i == 1:
			text = term.Name(operand)
		case name == "&" && term.HasIntercept(operand):
			return w.cannotWrite(t), asAtom
		case text == "" && (name == "+" || name == "-" && i > 0):
			continue
		case text == "":
			return w.cannotWrite(t), asAtom
		case inner < operator.binding, inner == operator.binding && len(texts) > 0:
			text = "(" + text + ")"
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, operator.text), operator.binding
}

// factor writes a factor, a non-matrix term or ".".
func (w *formatter) factor(t term.Term) string {
	t = sourceOf(t)
	id := spelling{term.Key(t), term.Name(t)}
	text, done := w.spelt[id]
	if !done {
		text = w.spell(t)
		w.spelt[id] = text
	}
	return text
}

func (w *formatter) spell(t term.Term) string {
	name := term.Name(t)
	if _, variable := t.(term.VariableTerm); variable {
		return w.env.variable(name)
	}
	if call, ok := t.(term.FunctionTerm); ok && call.IsSyntax() {
		return w.syntax(call)
	}
	if term.Equal(t, term.Others()) || w.readsAs(name, t) {
		return name
	}
	// An operator in the name may have been read as one between terms.
	protected := "I(" + name + ")"
	if auxiliary, ok := t.(term.AuxiliaryTerm); ok {
		protected = auxiliary.Spell(w.factor)
	}
	if w.readsAs(protected, t) {
		return protected
	}
	return w.cannotWrite(t)
}

// variable writes a column's name, in backticks if it could be read otherwise.
func (env Env) variable(name string) string {
	text := spell.Name(name)
	_, isConstant := env.Constants[name]
	if text == name && (isConstant || env.Lists[name] != nil) {
		return "`" + name + "`"
	}
	return text
}

// syntax writes a call that waits for the model to replace it.
func (w *formatter) syntax(call term.FunctionTerm) string {
	if parserGrammar(w.env.Model).Calls[call.Callee()] == nil {
		return w.cannotWrite(call)
	}
	var args []string
	for _, arg := range call.Operands() {
		if constant, ok := arg.(term.ConstantTerm); ok {
			args = append(args, constant.String())
		} else {
			args = append(args, w.side(arg))
		}
	}
	text := call.Callee() + "(" + strings.Join(args, ", ") + ")"
	if call.Callee() == "|" {
		text = "(" + strings.Join(args, " | ") + ")"
	}
	if !w.readsAs(text, call) {
		return w.cannotWrite(call)
	}
	return text
}

// readsAs reports whether text is parsed as t. The names of factors may differ.
func (w *formatter) readsAs(text string, t term.Term) bool {
	formula := "0 + " + text
	want := term.Formula(nil, term.Sum(term.Const(0), t))
	if w.inResponse {
		formula = text + " ~ 0"
		want = term.Formula(t, term.Const(0))
	}
	f, err := w.env.Parse(formula)
	if err != nil {
		return false
	}
	read := w.meaning(f)
	return term.Err(read) == nil && term.Equal(read, w.meaning(want))
}

// meaning returns t with the model's syntax replaced, and its factors unnamed.
func (w *formatter) meaning(t term.Term) term.Term {
	return term.Rewrite(modeltype.Rewrite(t, w.env.Model), unnamed)
}

// unnamed returns a factor without a name of its own, and without what was learned of it.
func unnamed(t term.Term) term.Term {
	switch t := t.(type) {
	case term.Concrete:
		return term.Rewrite(t.Source(), unnamed)
	case term.ViewTerm:
		if _, _, categorical := t.Categorical(); !categorical && t.Shift() == 0 {
			return t.Operands()[0]
		}
		return term.Named("view", t)
	}
	return t
}

// sourceOf returns the source of t if it is concrete, and otherwise t.
func sourceOf(t term.Term) term.Term {
	if concrete, ok := t.(term.Concrete); ok {
		return concrete.Source()
	}
	return t
}
