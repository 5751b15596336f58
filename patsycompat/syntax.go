package patsycompat

import (
	"errors"

	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// This file reads the syntax that a type of model adds.

func (p *parser) syntax() map[string]func([]term.Term) term.Term {
	if model, ok := p.env.Model.(traits.Rewriter); ok {
		return model.Syntax()
	}
	return nil
}

// grouping = sum [ "|" sum ] . A factor takes in the bar unless the model has that syntax.
func (p *parser) grouping() part {
	first := p.at
	left := p.sum()
	if !p.take("|") {
		return left
	}
	right := p.sum()
	return part{terms: p.madeSyntax(first, "|", left.with(left.intercept), right.with(right.intercept))}
}

// syntax = name "(" [ argument { "," argument } ] ")" .
func (p *parser) syntaxCall() term.Term {
	first := p.at
	p.at += 2
	var args []term.Term
	for more := !p.peek().is(")"); more; more = p.take(",") {
		args = append(args, p.syntaxArgument())
	}
	p.close(first+1, ")")
	return p.madeSyntax(first, p.tokens[first].text, args...)
}

// argument = [ "-" ] number | string | grouping .
func (p *parser) syntaxArgument() term.Term {
	at := p.at
	if p.peek().is("-") {
		at++
	}
	if t := p.tokens[at]; (t.kind == numberToken || t.kind == stringToken) && p.tokens[at+1].is(",", ")") {
		return p.term(p.unary())
	}
	if p.peek().kind == nameToken && p.tokens[p.at+1].is("=") {
		p.fail(span{p.at, p.at + 2}, errors.New("this syntax takes no keywords; Env.Calls can give it some"))
	}
	arg := p.grouping()
	return arg.with(arg.intercept)
}

func (p *parser) madeSyntax(first int, name string, args ...term.Term) term.Term {
	return p.check(p.since(first), term.At(term.Syntax(name, args...), p.origin(p.since(first))))
}
