package patsycompat

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// part is a part of a formula. What it says of the intercept is kept apart
// from its terms, since in patsy parentheses can hide that: a + (x - 1) has one.
type part struct {
	terms     term.Term
	intercept stance
	bare      bool // whether it is nothing but 0, 1 or their negatives
}

type stance int8

const (
	removed stance = iota - 1
	unsaid
	present
)

func (pt part) with(intercept stance) term.Term {
	if intercept == unsaid {
		return pt.terms
	}
	return term.Sum(term.Const(float64(max(intercept, 0))), pt.terms)
}

// formula = [ [ sum ] "~" ] sum | .
func (p *parser) formula() term.FormulaTerm {
	var response term.Term
	right := part{terms: term.Sum()}
	if next := p.peek(); next.kind != endToken && !next.is("~") {
		right = p.sum()
	}
	if left, arithmetic := p.since(0), p.arithmetic; p.take("~") {
		if response = right.with(max(right.intercept, unsaid)); len(term.Terms(response)) == 0 {
			response = nil
		}
		p.check(left, term.Formula(response, term.Sum()))
		p.checkResponse(left, arithmetic)
		right = p.sum()
	}
	switch next := p.peek(); {
	case next.is("~"):
		p.fail(span{p.at, p.at + 1}, errors.New("a formula has only one ~"))
	case next.is(")", "]"):
		p.fail(span{p.at, p.at + 1}, errors.New("this bracket closes nothing"))
	case next.kind != endToken:
		p.unexpected("an operator")
	}
	if right.intercept == unsaid {
		right.intercept = present
	}
	return term.Formula(response, right.with(right.intercept)).WithConvention(term.Patsy).WithWarnings(p.warnings...)
}

// sum = product { ("+" | "-") product } .
func (p *parser) sum() part {
	first := p.at
	result := p.product()
	// Runs of one operator are combined at once, so that long sums take linear time.
	for operator := p.peek(); operator.is("+", "-"); operator = p.peek() {
		var run []term.Term
		var places []span
		for p.take(operator.text) {
			start := p.at
			right := p.product()
			run, places = append(run, right.terms), append(places, p.since(start))
			if says := right.intercept; says == present || right.bare {
				if result.intercept = says; operator.is("-") {
					result.intercept = -says
				}
			}
		}
		if operator.is("+") {
			result.terms = term.Sum(append([]term.Term{result.terms}, run...)...)
		} else {
			p.arithmetic = true
			p.checkRemovals(result.terms, run, places)
			result.terms = term.Remove(result.terms, run...)
		}
		result.bare = false
		p.made(first, result.terms)
	}
	return result
}

// product = interaction { ("*" | "/") interaction } .
func (p *parser) product() part {
	first := p.at
	result := p.interaction()
	for operator := p.peek(); p.take("*", "/"); operator = p.peek() {
		right := p.interaction()
		p.arithmetic = true
		result = p.join(first, result, right, func(a, b term.Term) term.Term {
			if operator.is("/") {
				return term.Nest(a, b)
			}
			return term.Cross(a, b)
		})
	}
	return result
}

// interaction = power { ":" power } .
func (p *parser) interaction() part {
	first := p.at
	result := p.power()
	for p.take(":") {
		right := p.power()
		result = p.join(first, result, right, func(a, b term.Term) term.Term { return term.Interact(a, b) })
	}
	return result
}

var errInterceptInteracts = errors.New("the intercept cannot be in an interaction")

func (p *parser) join(first int, left, right part, combine func(a, b term.Term) term.Term) part {
	if left.intercept == present || right.intercept == present || left.bare || right.bare {
		p.fail(p.since(first), errInterceptInteracts)
	}
	if p.err != nil {
		return left
	}
	joined := p.made(first, combine(left.terms, right.terms))
	p.spend(p.since(first), len(term.Terms(left.terms))*len(term.Terms(right.terms))/2)
	return part{terms: joined}
}

func (p *parser) made(first int, t term.Term) term.Term {
	p.spend(p.since(first), len(term.Terms(t)))
	return p.check(p.since(first), t)
}

// power = atom { ("**" | "^") integer } .
func (p *parser) power() part {
	first := p.at
	result := p.atom()
	for base := p.since(first); p.take("**", "^"); {
		n := p.exponent()
		if result.intercept == present || result.bare {
			p.fail(p.since(first), errInterceptInteracts)
		}
		if p.err != nil {
			break
		}
		if _, sum := result.terms.(term.SumTerm); n > 1 && !sum && !usesOthers(result.terms) {
			name := p.origin(base).Text()
			p.suspect(p.since(first), "as a term is just %q; for a power of its values, write %q", name, fmt.Sprintf("I(%s**%d)", name, n))
		}
		width := len(term.Terms(result.terms))
		result = part{terms: p.made(first, term.Power(result.terms, n))}
		p.spend(p.since(first), min(width, 16)*len(term.Terms(result.terms))/2)
	}
	return result
}

func usesOthers(t term.Term) (found bool) {
	term.Walk(t, func(t term.Term) bool {
		found = found || term.Equal(t, term.Others())
		return !found
	})
	return found
}

// integer = digits | "(" integer ")" .
func (p *parser) exponent() int {
	defer p.nest()()
	open := p.at
	if p.take("(") {
		defer p.close(open, ")")
		return p.exponent()
	}
	n, _ := p.peek().value.Int()
	if p.peek().value.Kind() != frame.KindInt || n < 1 {
		p.fail(span{open, open + 1}, errors.New("the power of a term must be a positive integer; for arithmetic, use I(...)"))
		return 1
	}
	p.at++
	return int(min(n, limits.Terms))
}

// atom = "(" grouping ")" | ("+" | "-") product | "0" | "1" | "." | syntax | factor .
func (p *parser) atom() part {
	defer p.nest()()
	first, next := p.at, p.peek()
	switch {
	case p.take("("):
		defer p.close(first, ")")
		inner := p.grouping()
		if p.peek().is("~") {
			p.fail(span{p.at, p.at + 1}, errors.New("~ belongs between the two sides of the formula"))
		}
		return inner
	case p.take("+"):
		return p.product()
	case p.take("-"):
		negated := p.product()
		if !negated.bare {
			p.fail(p.since(first), errors.New("only 0 and 1 can be negated; for the negative of a variable, use I(-x)"))
		}
		negated.intercept = -negated.intercept
		return negated
	case p.take("."):
		return part{terms: term.Others()}
	}
	end := p.factorEnd()
	switch syntax := p.syntax(); {
	case end == first:
		p.unexpected("a term")
	case next.kind == numberToken && end == first+1:
		if p.at++; next.text != "0" && next.text != "1" {
			p.fail(p.since(first), fmt.Errorf("%s is not a term: the only numbers that are, are 0 and 1; for arithmetic, use I(...)", next.text))
		}
		return part{term.Sum(), map[string]stance{"0": removed, "1": present}[next.text], true}
	case next.kind == nameToken && syntax[next.text] != nil && p.env.Calls[next.text] == nil && p.tokens[first+1].is("("):
		return part{terms: p.syntaxCall()}
	default:
		return part{terms: p.factor(end)}
	}
	return part{terms: term.Sum()}
}

// factorEnd returns the first token, outside brackets, that belongs to the formula's own grammar.
func (p *parser) factorEnd() int {
	end, bar := p.at, p.syntax()["|"] != nil
	for depth := 0; p.err == nil && p.tokens[end].kind != endToken; end++ {
		switch t := p.tokens[end]; {
		case depth == 0 && (t.is("~", "+", "-", "*", "/", ":", "**", "^", ")", "]", ",") || bar && t.is("|")):
			return end
		case t.is("(", "["):
			depth++
		case t.is(")", "]"):
			depth--
		}
	}
	return end
}

// factor reads the expression that goes up to the token end.
func (p *parser) factor(end int) term.Term {
	outer := p.stop
	p.stop = end
	e := p.expression()
	if p.at < end {
		p.unexpected("an operator")
	}
	if p.stop = outer; p.err != nil {
		return term.Sum()
	}
	p.checkBar(e)
	t := p.named(e)
	if term.IsMatrix(t) && len(term.Variables(t)) == 0 {
		p.fail(e.span, errors.New("this term uses no column; to quote a column's name, use backticks or Q(...)"))
	}
	return p.check(e.span, t)
}
