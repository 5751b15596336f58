package patsycompat

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// This file reads the syntax that a type of model adds.
//
// A bar or a tilde becomes the model's term as soon as its sides are read. A
// call such as fe(g) is at first a [term.Syntax] factor, so that the algebra can
// expand fe(g)*x, and is replaced once the terms that it stands in are whole.

// parserGrammar returns the grammar of a model. The bar of a [traits.Rewriter]
// is the call named "|".
func parserGrammar(model traits.Model) traits.Grammar {
	g := traits.GrammarOf(model)
	if g.Bar == nil && g.Calls["|"] != nil {
		g.Bar = barCall
	}
	return g
}

func barCall(left, right term.Term) term.Term { return term.Syntax("|", left, right) }

// ownsGrammar reports whether the model's syntax is replaced as it is read.
func (p *parser) ownsGrammar() bool {
	_, owner := p.env.Model.(traits.GrammarOwner)
	return owner
}

// claimed returns the whole terms t, read at s, with the model's calls replaced.
// Those of a [traits.Rewriter] are left to the stages, and so are those in a
// product with ".", which is not whole until the columns are known.
func (p *parser) claimed(s span, t term.Term) term.Term {
	if !p.ownsGrammar() || p.err != nil || usesOthers(t) {
		return t
	}
	return p.check(s, modeltype.RewriteBy(p.grammar, t))
}

// bracketed = sum [ ("|" | "||" | "~") sum ] .
func (p *parser) bracketed() phrase {
	barEndedFactor := p.barEndsFactor
	p.barEndsFactor = p.grammar.Bar != nil
	p.brackets++
	defer func() {
		p.barEndsFactor = barEndedFactor
		p.brackets--
	}()

	first := p.at
	left := p.sum()
	if !p.peek().is("|", "||", "~") {
		return left
	}
	made := p.infix(first, left)
	if next := p.peek(); next.is("|", "||", "~") {
		p.fail(p.here(), fmt.Errorf("this %s has no parentheses of its own", next.text))
	}
	return phrase{terms: made}
}

// infix reads a bar or a tilde and the sum after it, and returns what the model
// makes of both sides. The left side starts at the token first.
func (p *parser) infix(first int, left phrase) term.Term {
	construct, owner := p.grammar.Bar, modeltype.Bar
	switch {
	case p.peek().is("||"):
		construct, owner = p.grammar.DoubleBar, modeltype.DoubleBar
	case p.peek().is("~"):
		construct, owner = p.grammar.Tilde, modeltype.Tilde
	case !p.ownsGrammar():
		// No factor took in this bar, as in ((a + b) | g). The stages may yet get a model for it.
		construct = barCall
	}
	if construct == nil {
		p.fail(p.here(), unclaimed(owner))
		return term.Sum()
	}
	p.at++
	right := p.sum()
	whole := p.since(first)
	leftTerms := p.operand(whole, left)
	rightTerms := p.operand(whole, right)
	if p.err != nil {
		return term.Sum()
	}
	return p.made(first, modeltype.Place(construct(leftTerms, rightTerms), p.origin(whole)))
}

// operand returns a phrase as an operand of the model's syntax at s.
func (p *parser) operand(s span, ph phrase) term.Term {
	if p.ownsGrammar() && usesOthers(ph.terms) {
		p.fail(s, errors.New(`"." belongs among the plain predictors; here, name the columns`))
	}
	return p.claimed(s, ph.written())
}

// sections = { "|" sum [ "~" sum ] } . It returns the predictors that the model
// makes of these and of the sum before them.
func (p *parser) sections(leading term.Term) term.Term {
	if p.grammar.Sections == nil || !p.peek().is("|") {
		return leading
	}
	firstBar := p.at
	sections := []term.Term{leading}
	for p.take("|") {
		first := p.at
		section := p.sum()
		if p.peek().is("~") {
			sections = append(sections, p.infix(first, section))
		} else {
			sections = append(sections, p.operand(p.since(first), section))
		}
	}
	if p.err != nil {
		return leading
	}
	return p.claimed(p.since(firstBar), p.made(firstBar, p.grammar.Sections(sections)))
}

// misplaced returns the error for a bar or a tilde that follows a whole formula.
func (p *parser) misplaced(t token) error {
	switch {
	case t.is("|") && p.grammar.Bar != nil, t.is("||") && p.grammar.DoubleBar != nil:
		return fmt.Errorf("put this %s and its two sides in parentheses", t.text)
	case t.is("||"):
		return unclaimed(modeltype.DoubleBar)
	case p.grammar.Tilde != nil:
		return errors.New("a formula has only one ~ outside parentheses")
	case slices.ContainsFunc(p.tokens[:p.at], func(t token) bool { return t.is("|") }):
		return fmt.Errorf("a formula has only one ~; %w", unclaimed(modeltype.Sections))
	}
	return errors.New("a formula has only one ~")
}

// unclaimed returns a copy of owner, which the caller is free to change.
func unclaimed(owner diag.UnclaimedError) error { return &owner }

// atClaimedCall reports whether a call of the model's starts at the next token.
// A builder of the same name in the environment comes first.
func (p *parser) atClaimedCall() bool {
	name := p.peek()
	if name.kind != nameToken || !p.tokens[p.at+1].is("(") {
		return false
	}
	return p.grammar.Calls[name.text] != nil && p.env.Calls[name.text] == nil
}

// claimedCall = name "(" [ argument { "," argument } ] ")" .
func (p *parser) claimedCall() term.Term {
	first := p.at
	name := p.peek().text
	p.at += 2
	var args []term.Term
	for more := !p.peek().is(")"); more; more = p.take(",") {
		args = append(args, p.argument())
	}
	p.close(first+1, ")")
	whole := p.since(first)
	return p.check(whole, term.At(term.Syntax(name, args...), p.origin(whole)))
}

// argument = [ "-" ] number | string | bracketed .
func (p *parser) argument() term.Term {
	first := p.at
	literal := first
	if p.peek().is("-") {
		literal++
	}
	kind := p.tokens[literal].kind
	if (kind == numberToken || kind == stringToken) && p.tokens[literal+1].is(",", ")") {
		return p.term(p.unary())
	}
	if p.atKeyword() {
		p.fail(span{first, first + 2}, errors.New("this syntax takes no keywords; Env.Calls can give it some"))
	}
	arg := p.bracketed()
	return p.operand(p.since(first), arg)
}
