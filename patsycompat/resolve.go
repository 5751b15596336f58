package patsycompat

import (
	"errors"
	"fmt"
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

// named returns an expression as a factor that is named by its text.
func (p *parser) named(e *expression) term.Term {
	t := p.term(e)
	_, isConstant := t.(term.ConstantTerm)
	call, isCall := t.(term.FunctionTerm)
	if factors := term.Factors(t); e.kind == columnExpression || isCall && call.IsSyntax() || !isConstant && (len(factors) != 1 || !term.Equal(factors[0], t)) {
		return t // a user's call may give any term
	}
	return term.At(term.Spelled(label(p.tokens[e.span.first:e.span.end]), t), p.origin(e.span))
}

// term returns an expression as values in every row.
func (p *parser) term(e *expression) term.Term {
	var t term.Term
	switch {
	case p.err != nil:
		return term.Invalid(p.err)
	case e.kind == literalExpression:
		t = term.Literal(e.value)
	case e.kind == columnExpression:
		t = term.Var(e.name)
	case e.kind == nameExpression:
		t = p.name(e)
	case e.kind == responseExpression:
		t = sourceOf(p.oldResponse)
	case e.kind == operatorExpression:
		t = p.operation(e)
	case e.kind == callExpression:
		t = p.call(e)
	default:
		t = term.Invalid(errors.New("expected a column or a value, not a list"))
	}
	return p.check(e.span, term.At(t, p.origin(e.span)))
}

var numpyConstants = map[string]float64{"pi": math.Pi, "e": math.E, "inf": math.Inf(1), "nan": math.NaN(), "NaN": math.NaN()}

func (p *parser) name(e *expression) term.Term {
	if e.numpy {
		if value, found := numpyConstants[e.name]; found {
			return term.Literal(frame.Float(value))
		}
		return term.Invalid(diag.Unknown("numpy constant", e.name, names(numpyConstants)))
	}
	switch value, isConstant := p.env.Constants[e.name]; {
	case e.name == "True" || e.name == "False":
		return term.Literal(frame.Bool(e.name == "True"))
	case e.name == "None":
		return term.Invalid(errors.New("expected a column or a value, not None; a missing number is np.nan"))
	case isConstant:
		return term.Literal(value)
	case p.env.Lists[e.name] != nil:
		return term.Invalid(errors.New("expected a column or a value, not a list"))
	}
	return term.Var(e.name)
}

func (p *parser) operation(e *expression) term.Term {
	operands := make([]term.Term, len(e.operands))
	for i, operand := range e.operands {
		operands[i] = p.term(operand)
	}
	switch x := operands[0]; {
	case len(operands) > 2:
		return transform.Add(x, operands[1], operands[2:]...)
	case len(operands) == 2:
		return builtin.Infix[e.name](x, operands[1])
	case e.name == "~":
		return transform.Not(x)
	case e.name == "+":
		return x
	}
	if constant, ok := operands[0].(term.ConstantTerm); ok && constant.Value().Kind() == frame.KindFloat {
		return term.Literal(frame.Float(-constant.Value().Float()))
	} else if i, whole := constant.Value().Int(); whole && i != math.MinInt64 {
		return term.Literal(frame.Int(-i))
	}
	return transform.Neg(operands[0])
}

func (p *parser) call(e *expression) term.Term {
	build := p.function(e)
	if build == nil {
		p.fail(p.calleeSpan(e), p.unknownFunction(e.name))
		return term.Invalid(p.err)
	}
	return bind(p, e, build)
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
	case strings.Contains(name, "."):
		return fmt.Errorf("%w; methods and modules are not part of the language, so write mean(x) for x.mean()", unknown)
	}
	known := slices.Concat(
		names(builtin.Unary), names(builtin.Binary), names(aliases), names(functions()),
		names(p.grammar.Calls), p.env.functionNames(),
	)
	return diag.Unknown("function", name, known)
}

// function finds what a call names. The environment comes first, except after "np.".
func (p *parser) function(e *expression) func(*Args) term.Term {
	if build := p.env.function(e.name); build != nil && !e.numpy {
		return build
	}
	name := e.name
	if canonical, found := aliases[name]; found {
		name = canonical
	}
	if f := builtin.Unary[name]; f != nil {
		return func(a *Args) term.Term { return f(a.Term("x")) }
	}
	for _, table := range []map[string]func(a, b term.Term) term.Term{builtin.Binary, builtin.Infix} {
		if f := table[name]; f != nil {
			return func(a *Args) term.Term { return f(a.Term("x1"), a.Term("x2")) }
		}
	}
	return functions()[name]
}

func names[V any](table map[string]V) []string {
	var all []string
	for name := range table {
		all = append(all, name)
	}
	return all
}
