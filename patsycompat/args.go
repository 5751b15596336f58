package patsycompat

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Args is the arguments of a call in a formula string.
//
// Each method reads the next parameter, which the formula may give by position
// or by the keyword, so call one for every parameter, in order. An argument of
// the wrong kind, or one that is never read, fails the parse with its span.
// None counts as no argument.
type Args struct {
	p        *parser
	call     *expression
	keywords []string // of the parameters read so far
	read     map[*expression]bool
	absent   string // the first required parameter that has no argument
}

// bind runs build on the arguments of a call, and refuses those that it leaves.
func bind[T any](p *parser, call *expression, build func(*Args) T) T {
	a := &Args{p: p, call: call, read: make(map[*expression]bool)}
	result := build(a)
	for _, arg := range call.operands {
		switch {
		case a.read[arg]:
		case arg.keyword == "":
			p.fail(arg.span, fmt.Errorf("%s takes no more than %d arguments", call.name, len(a.keywords)))
		case slices.Contains(a.keywords, arg.keyword):
			p.fail(arg.span, fmt.Errorf("%s is given %s twice", call.name, arg.keyword))
		default:
			p.fail(span{arg.span.first - 2, arg.span.first - 1}, fmt.Errorf("%s: %w", call.name, diag.Unknown("keyword", arg.keyword, a.keywords)))
		}
	}
	if a.absent != "" {
		p.fail(call.span, fmt.Errorf("%s needs the argument %s", call.name, a.absent))
	}
	return result
}

// next returns the argument for the next parameter, or nil.
func (a *Args) next(keyword string) *expression {
	args, i := a.call.operands, len(a.keywords)
	a.keywords = append(a.keywords, keyword)
	if i >= len(args) || args[i].keyword != "" {
		if i = slices.IndexFunc(args, func(e *expression) bool { return e.keyword == keyword }); i < 0 {
			return nil
		}
	}
	if a.read[args[i]] = true; args[i].kind == nameExpression && args[i].name == "None" {
		return nil
	}
	return args[i]
}

// required is next, with a placeholder if there is no argument. The error
// waits, since a misspelt keyword is the likelier cause and the better message.
func (a *Args) required(keyword string) *expression {
	if e := a.next(keyword); e != nil {
		return e
	}
	if a.absent == "" {
		a.absent = keyword
	}
	return &expression{value: frame.Int(1), span: a.call.span}
}

// Term reads a required column, or any expression.
func (a *Args) Term(keyword string) term.Term { return a.p.term(a.required(keyword)) }

// Terms reads all the remaining arguments without a keyword, as for [Args.Term].
func (a *Args) Terms() []term.Term {
	var terms []term.Term
	for args := a.call.operands; len(a.keywords) < len(args) && args[len(a.keywords)].keyword == ""; {
		terms = append(terms, a.Term("x"))
	}
	return terms
}

func optional[T any](e *expression, byDefault T, convert func(*expression) T) T {
	if e == nil {
		return byDefault
	}
	return convert(e)
}

// Float reads a number.
func (a *Args) Float(keyword string, byDefault float64) float64 {
	return optional(a.next(keyword), byDefault, a.p.number)
}

// Int reads a whole number.
func (a *Args) Int(keyword string, byDefault int) int {
	return optional(a.next(keyword), byDefault, a.p.integer)
}

// Bool reads True or False.
func (a *Args) Bool(keyword string, byDefault bool) bool {
	return optional(a.next(keyword), byDefault, func(e *expression) bool {
		if e.kind != nameExpression || a.p.env.Constants[e.name].Kind() != frame.KindUnknown || e.name == "True" || e.name == "False" {
			if v := a.p.value(e).Float(); v == 0 || v == 1 {
				return v == 1
			}
		}
		a.p.fail(e.span, errors.New("expected True or False"))
		return false
	})
}

// Text reads a string.
func (a *Args) Text(keyword, byDefault string) string {
	return optional(a.next(keyword), byDefault, a.p.text)
}

func (p *parser) text(e *expression) string {
	v := p.value(e)
	if v.Kind() != frame.KindText {
		p.fail(e.span, errors.New("expected text in quotes"))
	}
	return v.String()
}

// Floats reads a list of numbers, and returns nil if there is no argument.
func (a *Args) Floats(keyword string) []float64 { return optional(a.next(keyword), nil, a.p.numbers) }

// Values reads a list of constants, and returns nil if there is no argument.
func (a *Args) Values(keyword string) []frame.Value {
	return optional(a.next(keyword), nil, func(e *expression) []frame.Value { return listOf(a.p, e, a.p.value) })
}
