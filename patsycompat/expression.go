package patsycompat

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/frame"
)

// expression is the syntax of what stands inside a factor. What it means
// depends on where it stands: Sum is a coding in C(a, Sum), and a column in log(Sum).
type expression struct {
	kind     expressionKind
	span     span
	name     string        // of a variable, function or operator
	numpy    bool          // whether the name follows "np."
	value    frame.Value   // of a literal
	operands []*expression // of an operator, or a call's arguments, or a list's items
	keyword  string        // that it is given by, if it is an argument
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

// isName reports whether e is the given bare name.
func (e *expression) isName(name string) bool {
	return e.kind == nameExpression && !e.numpy && e.name == name
}

// isOperator reports whether e applies the given operator.
func (e *expression) isOperator(name string) bool {
	return e.kind == operatorExpression && e.name == name
}

// isList reports whether e is written as a list, in Python's way or in R's.
func (e *expression) isList() bool {
	return e.kind == listExpression || e.kind == callExpression && e.name == "c"
}

// binaryLevels lists the operators from the loosest binding to the tightest.
// The first four levels are Python's, and the last two are R's.
var binaryLevels = [][]string{{"|"}, {"&"}, {"+", "-"}, {"*", "/", "//", "%"}, {"%in%"}, {":"}}

var comparisons = []string{"==", "!=", "<", "<=", ">", ">="}

// operator returns the operation that was read since the token first.
func (p *parser) operator(first int, name string, operands ...*expression) *expression {
	return &expression{kind: operatorExpression, span: p.since(first), name: name, operands: operands}
}

// expression = binary [ comparison binary ] .
func (p *parser) expression() *expression {
	first := p.at
	e := p.binary(0)
	if operator := p.peek(); operator.is(comparisons...) {
		p.at++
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
	first := p.at
	depth := p.depth
	e := p.binary(level + 1)
	previous := ""
	for p.peek().is(binaryLevels[level]...) {
		operator := p.peek().text
		p.at++
		right := p.binary(level + 1)
		if operator == "+" && previous == "+" {
			// A run of additions is one operation, so that a long sum does not nest.
			e.operands = append(e.operands, right)
			e.span = p.since(first)
		} else {
			p.nest()
			e = p.operator(first, operator, e, right)
		}
		previous = operator
	}
	p.depth = depth
	return e
}

// unary = ("+" | "-" | "~") unary | primary [ ("**" | "^") unary ] .
func (p *parser) unary() *expression {
	defer p.nest()()
	first := p.at
	if operator := p.peek(); operator.is("+", "-", "~") {
		p.at++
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
	first := p.at
	e := new(expression)
	switch next := p.peek(); {
	case next.kind == numberToken || next.kind == stringToken:
		p.at++
		e = &expression{kind: literalExpression, value: next.value}
	case next.kind == quotedToken:
		p.at++
		e = &expression{kind: columnExpression, name: next.value.String()}
	case next.kind == responseToken:
		p.at++
		e = &expression{kind: responseExpression}
	case next.kind == nameToken:
		e = p.reference()
	case p.take("["):
		e = &expression{kind: listExpression, operands: p.items(first, "]", p.expression)}
	case p.take("("):
		e = &expression{kind: listExpression, operands: p.items(first, ")", p.expression)}
		// As in Python, (x) is x, and (x,) is a list.
		if len(e.operands) == 1 && !p.tokens[p.at-2].is(",") {
			e = e.operands[0]
		}
	default:
		p.unexpected("a value")
	}
	e.span = p.since(first)
	return e
}

// reference = [ ("np" | "numpy") "." ] name [ arguments ] .
func (p *parser) reference() *expression {
	e := &expression{kind: nameExpression, name: p.peek().text}
	p.at++
	if isNumpy(e.name) && p.peek().is(".") && p.tokens[p.at+1].kind == nameToken {
		e.name = p.tokens[p.at+1].text
		e.numpy = true
		p.at += 2
	}
	if p.peek().is("(") {
		e.kind = callExpression
		e.operands = p.arguments()
	}
	return e
}

// arguments = "(" items ")" , where an item is [ name "=" ] expression .
func (p *parser) arguments() []*expression {
	open := p.at
	p.at++
	keywords := make(map[string]bool)
	return p.items(open, ")", func() *expression {
		if !p.atKeyword() {
			arg := p.expression()
			if len(keywords) > 0 {
				p.fail(arg.span, errors.New("an argument without a keyword cannot follow one with a keyword"))
			}
			return arg
		}
		keyword := p.peek().text
		if keywords[keyword] {
			p.fail(p.here(), fmt.Errorf("the keyword %s is repeated", keyword))
		}
		keywords[keyword] = true
		p.at += 2
		arg := p.expression()
		arg.keyword = keyword
		return arg
	})
}

// items = [ item { "," item } [ "," ] ] . It takes the closer of the bracket at the token open.
func (p *parser) items(open int, closer string, item func() *expression) []*expression {
	var items []*expression
	for p.err == nil && !p.peek().is(closer) {
		items = append(items, item())
		if !p.take(",") {
			break
		}
	}
	p.close(open, closer)
	return items
}
