package patsycompat

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/builtin"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// This file turns expressions into terms.

// named returns an expression as a factor that is named by its text.
func (p *parser) named(e *expression) term.Term {
	t := p.term(e)
	if e.kind == columnExpression || !canBeNamed(t) {
		return t
	}
	text := label(p.tokens[e.span.first:e.span.end])
	return term.At(term.Spelled(text, t), p.origin(e.span))
}

// canBeNamed reports whether t is a constant or one factor with values. A
// user's call may give any other term, which keeps its own name.
func canBeNamed(t term.Term) bool {
	switch t := t.(type) {
	case term.ConstantTerm:
		return true
	case term.FunctionTerm:
		return !t.IsSyntax()
	}
	factors := term.Factors(t)
	return len(factors) == 1 && term.Equal(factors[0], t)
}

// term returns an expression as values in every row.
func (p *parser) term(e *expression) term.Term {
	if p.err != nil {
		return term.Invalid(p.err)
	}
	var t term.Term
	switch e.kind {
	case literalExpression:
		t = term.Literal(e.value)
	case columnExpression:
		t = term.Var(e.name)
	case nameExpression:
		t = p.name(e)
	case responseExpression:
		t = sourceOf(p.oldResponse)
	case operatorExpression:
		t = p.operation(e)
	case callExpression:
		t = p.call(e)
	case listExpression:
		t = term.Invalid(errList)
	}
	return p.check(e.span, term.At(t, p.origin(e.span)))
}

var errList = errors.New("expected a column or a value, not a list")

// truthOrTerm is term where R's TRUE and FALSE are expected: beside == or !=,
// and as a choice of where. Elsewhere those names may be columns.
func (p *parser) truthOrTerm(e *expression) term.Term {
	if e.isName("TRUE") || e.isName("FALSE") {
		return p.constantTerm(e)
	}
	return p.term(e)
}

var numpyConstants = map[string]float64{"pi": math.Pi, "e": math.E, "inf": math.Inf(1), "nan": math.NaN(), "NaN": math.NaN()}

// name returns the constant or the column that a bare name stands for.
func (p *parser) name(e *expression) term.Term {
	if e.numpy {
		if value, found := numpyConstants[e.name]; found {
			return term.Literal(frame.Float(value))
		}
		return term.Invalid(diag.Unknown("numpy constant", e.name, names(numpyConstants)))
	}
	switch e.name {
	case "True", "False":
		return term.Literal(frame.Bool(e.name == "True"))
	case "None":
		return term.Invalid(errors.New("expected a column or a value, not None; a missing number is np.nan"))
	}
	if value, found := p.env.Constants[e.name]; found {
		return term.Literal(value)
	}
	if p.env.Lists[e.name] != nil {
		return term.Invalid(errList)
	}
	if value, found := rConstants[e.name]; found && p.constantDue {
		return term.Literal(value)
	}
	return term.Var(e.name)
}

func (p *parser) operation(e *expression) term.Term {
	if slices.Contains(comparisons, e.name) || e.name == "-" {
		p.checkPackedDate(e.operands)
	}
	switch e.name {
	case ":":
		return term.Invalid(errors.New("inside a call, a:b is a list of numbers, which cannot stand here; a product is a*b"))
	case "%in%":
		return p.membership(e.operands[0], e.operands[1])
	case "==", "!=":
		return builtin.Infix[e.name](p.truthOrTerm(e.operands[0]), p.truthOrTerm(e.operands[1]))
	}
	operands := convertAll(e.operands, p.term)
	switch {
	case len(operands) > 2:
		return transform.Add(operands[0], operands[1], operands[2:]...)
	case len(operands) == 2:
		return builtin.Infix[e.name](operands[0], operands[1])
	case e.name == "~":
		return transform.Not(operands[0])
	case e.name == "-":
		return negative(operands[0])
	}
	return operands[0]
}

// membership is x %in% values.
func (p *parser) membership(x, values *expression) term.Term {
	if p.tokens[x.span.first].is("~") {
		return term.Invalid(errors.New("~ binds more tightly than %in%; write ~(x %in% values)"))
	}
	return transform.In(p.term(x), convertAll(p.vector(values), p.value)...)
}

// negative returns -t, which is a constant if t is a number.
func negative(t term.Term) term.Term {
	constant, _ := t.(term.ConstantTerm)
	value := constant.Value()
	if value.Kind() == frame.KindFloat {
		return term.Literal(frame.Float(-value.Float()))
	}
	if i, whole := value.Int(); whole && i != math.MinInt64 {
		return term.Literal(frame.Int(-i))
	}
	return transform.Neg(t)
}

func (p *parser) call(e *expression) term.Term {
	build := p.function(e)
	if build == nil {
		p.fail(p.calleeSpan(e), p.unknownFunction(e.name))
		return term.Invalid(p.err)
	}
	return bind(p, e, build)
}

// function finds what a call names. The environment comes first, except after "np.".
func (p *parser) function(call *expression) builder {
	if build := p.env.function(call.name); build != nil && !call.numpy {
		return build
	}
	return builtinFunctions()[call.name]
}

// calleeSpan returns the span of a call's name, with any parentheses before it.
func (p *parser) calleeSpan(call *expression) span {
	name := span{call.span.first, call.span.first + 1}
	for !p.tokens[name.end].is("(") || p.tokens[name.end-1].is("(") {
		name.end++
	}
	return name
}

// unknownFunction returns the error for a call of name, with the best remedy that is known.
func (p *parser) unknownFunction(name string) error {
	unknown := diag.Unknown("function", name, nil)
	switch {
	case p.grammar.Calls[name] != nil:
		return fmt.Errorf("%w; this model's %s(...) is a term, and cannot be inside an expression", unknown, name)
	case name == "fe":
		return fmt.Errorf("%w; %w", unknown, unclaimed(modeltype.Effect))
	case foreignFunctions[name] != "":
		return fmt.Errorf("%w; %s", unknown, foreignFunctions[name])
	}
	// The part after a dot may be a method, as in x.mean(), or follow a module, as in math.log(x).
	if last := name[strings.LastIndex(name, ".")+1:]; last != name && builtinFunctions()[last] != nil {
		return fmt.Errorf("%w; methods and modules are not part of the language, so call %s(...) itself", unknown, last)
	}
	known := slices.Concat(names(builtinFunctions()), names(p.grammar.Calls), p.env.functionNames())
	return diag.Unknown("function", name, known)
}

func names[V any](table map[string]V) []string { return slices.Sorted(maps.Keys(table)) }
