package patsycompat

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// This file reads the algebra of terms. What stands inside a factor is in
// expression.go, and what a model adds is in syntax.go.

// phrase is what a stretch of a formula says. The intercept is kept apart from
// the terms, since in patsy parentheses can hide its removal: a + (x - 1) has one.
type phrase struct {
	terms     term.Term
	intercept stance
	bare      bool // whether it is nothing but 0, 1 or their negatives
}

// stance is what a phrase says of the intercept. Negating it gives the opposite.
type stance int8

const (
	removed stance = -1
	unsaid  stance = 0
	present stance = 1
)

// written returns the terms, with the 0 or 1 that was written.
func (ph phrase) written() term.Term {
	switch ph.intercept {
	case removed:
		return term.Sum(term.Const(0), ph.terms)
	case present:
		return term.Sum(term.Const(1), ph.terms)
	}
	return ph.terms
}

// asPredictors returns the terms with a 1, unless the intercept was removed.
func (ph phrase) asPredictors() term.Term {
	if ph.intercept == unsaid {
		ph.intercept = present
	}
	return ph.written()
}

// asResponse returns the terms with a 1 if one was written, or nil if that leaves nothing.
func (ph phrase) asResponse() term.Term {
	if ph.intercept == removed {
		ph.intercept = unsaid
	}
	if response := ph.written(); len(term.Terms(response)) > 0 {
		return response
	}
	return nil
}

// formula = [ [ sum ] "~" ] sum sections | .
//
// asTerms settles the intercept of the right side.
func (p *parser) formula(asTerms func(phrase) term.Term) term.FormulaTerm {
	p.barEndsFactor = p.grammar.Bar != nil || p.grammar.Sections != nil
	side := phrase{terms: term.Sum()}
	if next := p.peek(); next.kind != endToken && !next.is("~") {
		side = p.sum()
	}
	var response term.Term
	if p.peek().is("~") {
		response = side.asResponse()
		p.check(p.since(0), term.Formula(response, term.Sum()))
		p.checkResponse(p.since(0))
		p.at++
		side = p.sum()
	}
	predictors := p.sections(asTerms(side))
	p.end()
	p.checkBareDates()
	f := term.Formula(response, predictors).WithConvention(term.Patsy).WithWarnings(p.warnings...)
	p.check(p.since(0), f)
	return f
}

// end fails unless all the tokens have been taken.
func (p *parser) end() {
	switch next := p.peek(); {
	case next.kind == endToken:
	case next.is(")", "]"):
		p.fail(p.here(), errors.New("this bracket closes nothing"))
	case next.is("~", "|", "||"):
		p.fail(p.here(), p.misplaced(next))
	default:
		p.unexpected("an operator")
	}
}

// sum = summand { ("+" | "-") summand } .
func (p *parser) sum() phrase {
	first := p.at
	result := p.summand()
	subtracts := false
	for p.peek().is("+", "-") {
		subtracts = subtracts || p.peek().is("-")
		result = p.run(result)
		p.made(first, result.terms)
	}
	if subtracts {
		p.arithmetic = true
		p.removals = append(p.removals, p.since(first))
	}
	return result
}

// run reads all the summands that follow left with the same operator. They are
// combined at once, so that a long sum takes linear time.
func (p *parser) run(left phrase) phrase {
	operator := p.peek()
	intercept := left.intercept
	var summands []term.Term
	var places []span
	for p.take(operator.text) {
		first := p.at
		right := p.summand()
		summands = append(summands, right.terms)
		places = append(places, p.since(first))
		if right.intercept == present || right.bare {
			intercept = right.intercept
			if operator.is("-") {
				intercept = -intercept
			}
		}
	}
	if operator.is("+") {
		return phrase{terms: term.Sum(append([]term.Term{left.terms}, summands...)...), intercept: intercept}
	}
	p.checkRemovals(left.terms, summands, places)
	summands = slices.DeleteFunc(summands, func(t term.Term) bool { return len(term.Terms(t)) == 0 })
	return phrase{terms: term.Remove(left.terms, summands...), intercept: intercept}
}

// summand = product . Outside brackets its terms are whole, so the model can read them.
func (p *parser) summand() phrase {
	first := p.at
	result := p.product()
	if p.brackets == 0 {
		result.terms = p.claimed(p.since(first), result.terms)
	}
	return result
}

// product = nesting { ("*" | "/") nesting } .
func (p *parser) product() phrase {
	first := p.at
	result := p.nesting()
	for p.peek().is("*", "/") {
		combine := cross
		if p.peek().is("/") {
			combine = term.Nest
		}
		p.at++
		p.arithmetic = true
		result = p.join(first, result, p.nesting(), combine)
	}
	return result
}

// nesting = interaction { "%in%" interaction } .
func (p *parser) nesting() phrase {
	first := p.at
	result := p.interaction()
	for p.take("%in%") {
		if p.atList() {
			p.fail(span{first, p.factorEnd()}, errors.New("between terms, %in% nests one in another; to test for these values, put it in I(...)"))
		}
		result = p.join(first, result, p.interaction(), within)
	}
	return result
}

// atList reports whether a list of values starts at the next token.
func (p *parser) atList() bool {
	next := p.peek()
	return next.is("[") || next.kind == nameToken && next.text == "c" && p.tokens[p.at+1].is("(")
}

// interaction = power { ":" power } .
func (p *parser) interaction() phrase {
	first := p.at
	result := p.power()
	for p.take(":") {
		result = p.join(first, result, p.power(), interact)
	}
	return result
}

func cross(a, b term.Term) term.Term    { return term.Cross(a, b) }
func interact(a, b term.Term) term.Term { return term.Interact(a, b) }

// within is R's inner %in% outer: what outer/inner adds to outer.
func within(inner, outer term.Term) term.Term {
	if usesOthers(outer) {
		return term.Remove(term.Nest(outer, inner), outer)
	}
	return term.Interact(term.Interact(term.Terms(outer)...), inner)
}

var errInterceptInteracts = errors.New("the intercept cannot be in an interaction")

// canInteract reports whether ph is free of the constants that no interaction may have.
func (ph phrase) canInteract() bool { return ph.intercept != present && !ph.bare }

// join combines the two phrases that were read since the token first.
func (p *parser) join(first int, left, right phrase, combine func(a, b term.Term) term.Term) phrase {
	if !left.canInteract() || !right.canInteract() {
		p.fail(p.since(first), errInterceptInteracts)
	}
	if p.err != nil {
		return left
	}
	joined := p.made(first, combine(left.terms, right.terms))
	products := len(term.Terms(left.terms)) * len(term.Terms(right.terms))
	p.spend(p.since(first), products/2)
	return phrase{terms: joined}
}

// made checks and counts the terms t that were read since the token first.
func (p *parser) made(first int, t term.Term) term.Term {
	p.spend(p.since(first), len(term.Terms(t)))
	return p.check(p.since(first), t)
}

// power = atom { ("**" | "^") integer } .
func (p *parser) power() phrase {
	first := p.at
	result := p.atom()
	base := p.since(first)
	for p.take("**", "^") {
		n := p.exponent()
		if !result.canInteract() {
			p.fail(p.since(first), errInterceptInteracts)
		}
		if p.err != nil {
			break
		}
		p.checkPower(base, result.terms, n)
		width := len(term.Terms(result.terms))
		result = phrase{terms: p.made(first, term.Power(result.terms, n))}

		// Each term of the result was multiplied by the terms of the base.
		products := min(width, 16) * len(term.Terms(result.terms))
		p.spend(p.since(first), products/2)
	}
	return result
}

// usesOthers reports whether t has a "." that waits for the columns.
func usesOthers(t term.Term) bool {
	found := false
	term.Walk(t, func(t term.Term) bool {
		found = found || term.Equal(t, term.Others())
		return !found
	})
	return found
}

// integer = digits | "(" integer ")" .
func (p *parser) exponent() int {
	defer p.nest()()
	first := p.at
	if p.take("(") {
		n := p.exponent()
		p.close(first, ")")
		return n
	}
	value := p.peek().value
	n, _ := value.Int()
	if value.Kind() != frame.KindInt || n < 1 {
		p.fail(p.here(), errors.New("the power of a term must be a positive integer; for arithmetic, use I(...)"))
		return 1
	}
	p.at++
	return int(min(n, limits.Terms))
}

// atom = "(" bracketed ")" | ("+" | "-") product | "0" | "1" | "." | claimedCall | factor .
func (p *parser) atom() phrase {
	defer p.nest()()
	first := p.at
	switch {
	case p.take("("):
		inner := p.bracketed()
		p.close(first, ")")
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
		return phrase{terms: term.Others()}
	case p.atClaimedCall():
		return phrase{terms: p.claimedCall()}
	}
	end := p.factorEnd()
	switch {
	case end == first:
		p.unexpected("a term")
		return phrase{terms: term.Sum()}
	case end == first+1 && p.peek().kind == numberToken:
		return p.constant()
	case end == first+1 && p.peek().kind == responseToken:
		p.at++
		return phrase{terms: p.oldResponse}
	}
	return phrase{terms: p.factor(end)}
}

// constant reads a number that stands as a term.
func (p *parser) constant() phrase {
	result := phrase{terms: term.Sum(), bare: true}
	switch text := p.peek().text; text {
	case "0":
		result.intercept = removed
	case "1":
		result.intercept = present
	default:
		p.fail(p.here(), fmt.Errorf("%s is not a term: the only numbers that are, are 0 and 1; for arithmetic, use I(...)", text))
	}
	p.at++
	return result
}

// factorEnd returns the first token, outside brackets, that belongs to the
// algebra of terms and so ends the factor that starts here.
func (p *parser) factorEnd() int {
	end := p.at
	for open := 0; p.err == nil && p.tokens[end].kind != endToken; end++ {
		switch t := p.tokens[end]; {
		case open == 0 && p.endsFactor(t):
			return end
		case t.is("(", "["):
			open++
		case t.is(")", "]"):
			open--
		}
	}
	return end
}

func (p *parser) endsFactor(t token) bool {
	if t.is("|") {
		return p.barEndsFactor
	}
	return t.is("~", "||", "+", "-", "*", "/", "%in%", ":", "**", "^", ")", "]", ",")
}

// factor reads the expression that goes up to the token end.
func (p *parser) factor(end int) term.Term {
	outer := p.stop
	p.stop = end
	e := p.expression()
	if p.at < end {
		p.unexpected("an operator")
	}
	p.stop = outer
	if p.err != nil {
		return term.Sum()
	}
	p.checkBar(e)
	if p.isResponseList(e) {
		return p.check(e.span, p.responseList(e))
	}
	return p.namedColumn(e)
}

// namedColumn is named, for a term that must vary with the data.
func (p *parser) namedColumn(e *expression) term.Term {
	t := p.named(e)
	if term.IsMatrix(t) && len(term.Variables(t)) == 0 {
		p.fail(e.span, errors.New("this term uses no column; to quote a column's name, use backticks or Q(...)"))
	}
	return p.check(e.span, t)
}
