package patsycompat

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/frame"
)

// expression is the syntax of what stands inside a factor. What it means
// depends on where it stands: Sum is a coding in C(a, Sum), and a column in log(Sum).
type expression struct {
	kind     expressionKind
	span     span
	name     string // of a variable, function or operator
	numpy    bool   // whether the name follows "np."
	value    frame.Value
	operands []*expression // or a call's arguments, or a list's items
	keyword  string        // if it is an argument given by one
}

type expressionKind uint8

const (
	literalExpression expressionKind = iota
	nameExpression
	columnExpression // a name in backticks
	callExpression
	listExpression
	operatorExpression
	responseExpression // a responseToken
)

// binaryLevels lists the operators from the loosest binding to the tightest, as in Python.
var binaryLevels = [][]string{{"|"}, {"&"}, {"+", "-"}, {"*", "/", "//", "%"}}

var comparisons = []string{"==", "!=", "<", "<=", ">", ">="}

func (p *parser) operator(first int, name string, operands ...*expression) *expression {
	return &expression{kind: operatorExpression, span: p.since(first), name: name, operands: operands}
}

// expression = binary [ comparison binary ] .
func (p *parser) expression() *expression {
	first := p.at
	e := p.binary(0)
	if operator := p.peek(); p.take(comparisons...) {
		right := p.binary(0)
		e = p.operator(first, operator.text, e, right)
	}
	if p.take(comparisons...) {
		p.binary(0)
		p.fail(p.since(first), errors.New("comparisons cannot be chained; put each in parentheses, as in (a < x) & (x < b)"))
	}
	return e
}

// binary = unary { operator unary } , by the levels of binaryLevels.
func (p *parser) binary(level int) *expression {
	if level == len(binaryLevels) {
		return p.unary()
	}
	first, depth := p.at, p.depth
	e := p.binary(level + 1)
	for operator, chained := p.peek(), false; p.take(binaryLevels[level]...); operator, chained = p.peek(), true {
		right := p.binary(level + 1)
		if chained && operator.is("+") && e.name == "+" { // so that a long sum does not nest
			e.operands, e.span = append(e.operands, right), p.since(first)
			continue
		}
		p.nest()
		e = p.operator(first, operator.text, e, right)
	}
	p.depth = depth
	return e
}

// unary = ("+" | "-" | "~") unary | primary [ ("**" | "^") unary ] .
func (p *parser) unary() *expression {
	defer p.nest()()
	first, operator := p.at, p.peek()
	if p.take("+", "-", "~") {
		operand := p.unary()
		return p.operator(first, operator.text, operand)
	}
	e := p.primary()
	if p.take("**", "^") {
		exponent := p.unary()
		return p.operator(first, "^", e, exponent)
	}
	return e
}

// primary = literal | quoted | reference | "(" items ")" | "[" items "]" .
func (p *parser) primary() *expression {
	first, next := p.at, p.peek()
	e := &expression{value: next.value}
	switch {
	case next.kind == numberToken || next.kind == stringToken:
		p.at++
	case next.kind == quotedToken:
		e.kind, e.name = columnExpression, next.value.String()
		p.at++
	case next.kind == responseToken:
		e.kind = responseExpression
		p.at++
	case next.kind == nameToken:
		e = p.reference()
	case p.take("["):
		e.kind, e.operands = listExpression, p.items(first, "]", false)
	case p.take("("):
		e.kind, e.operands = listExpression, p.items(first, ")", false)
		if len(e.operands) == 1 && !p.tokens[p.at-2].is(",") {
			e = e.operands[0]
		}
	default:
		p.unexpected("a value")
	}
	e.span = p.since(first)
	return e
}

// reference = [ ("np" | "numpy") "." ] name [ "(" items ")" ] .
func (p *parser) reference() *expression {
	e := &expression{kind: nameExpression, name: p.peek().text}
	p.at++
	if (e.name == "np" || e.name == "numpy") && p.peek().is(".") && p.tokens[p.at+1].kind == nameToken {
		e.name, e.numpy = p.tokens[p.at+1].text, true
		p.at += 2
	}
	if open := p.at; p.take("(") {
		e.kind, e.operands = callExpression, p.items(open, ")", true)
	}
	return e
}

// items = [ item { "," item } [ "," ] ] .
// item  = [ name "=" ] expression .
func (p *parser) items(open int, closer string, keywords bool) []*expression {
	var items []*expression
	for more := true; more && p.err == nil && !p.peek().is(closer); more = p.take(",") {
		first, keyword := p.at, ""
		if keywords && p.peek().kind == nameToken && p.tokens[p.at+1].is("=") {
			keyword = p.peek().text
			p.at += 2
		}
		item := p.expression()
		switch item.keyword = keyword; {
		case keyword == "" && len(items) > 0 && items[len(items)-1].keyword != "":
			p.fail(item.span, errors.New("an argument without a keyword cannot follow one with a keyword"))
		case keyword != "" && slices.ContainsFunc(items[max(0, len(items)-64):], func(e *expression) bool { return e.keyword == keyword }):
			p.fail(span{first, first + 1}, errors.New("the keyword "+keyword+" is repeated"))
		}
		items = append(items, item)
	}
	p.close(open, closer)
	return items
}
