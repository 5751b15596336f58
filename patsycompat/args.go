package patsycompat

import (
	"errors"
	"fmt"
	"slices"
	"strings"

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
	p         *parser
	call      *expression
	keywords  []string // of the parameters read so far
	positions int      // how many of those may be given by position
	read      map[*expression]bool
	absent    string // the first required parameter that has no argument
}

// bind runs build on the arguments of a call, and refuses those that it leaves.
func bind[T any](p *parser, call *expression, build func(*Args) T) T {
	a := &Args{p: p, call: call, read: make(map[*expression]bool)}
	result := build(a)
	for _, arg := range call.operands {
		switch {
		case a.read[arg]:
		case arg.keyword == "":
			p.fail(arg.span, a.withHint(arg, fmt.Errorf("%s takes no more than %d arguments", call.name, a.positions)))
		case slices.Contains(a.keywords, arg.keyword):
			p.fail(arg.span, fmt.Errorf("%s is given %s twice", call.name, arg.keyword))
		default:
			keyword := span{arg.span.first - 2, arg.span.first - 1}
			p.fail(keyword, a.withHint(arg, a.unknownKeyword(arg.keyword)))
		}
	}
	if a.absent != "" {
		p.fail(call.span, fmt.Errorf("%s needs the argument %s", call.name, a.absent))
	}
	return result
}

// unknownKeyword lists the function's keywords, unless one is nearly the same.
func (a *Args) unknownKeyword(keyword string) error {
	unknown := diag.Unknown("keyword", keyword, a.keywords)
	known := slices.DeleteFunc(slices.Clone(a.keywords), func(known string) bool { return known == "" })
	details, _ := errors.AsType[*diag.UnknownError](unknown)
	if len(details.Nearest) > 0 || len(known) == 0 {
		return fmt.Errorf("%s: %w", a.call.name, unknown)
	}
	return fmt.Errorf("%s: %w; its keywords are %s", a.call.name, unknown, strings.Join(known, ", "))
}

// withHint adds any remedy that is known to the error for an argument that was not read.
func (a *Args) withHint(arg *expression, err error) error {
	hint := strayArgumentHint(a.call.name, arg.keyword)
	if hint == "" || a.p.env.function(a.call.name) != nil {
		return err
	}
	return fmt.Errorf("%w; %s", err, hint)
}

// hasPositional reports whether an argument without a keyword is left.
func (a *Args) hasPositional() bool {
	return a.positions < len(a.call.operands) && a.call.operands[a.positions].keyword == ""
}

// next returns the argument for the next parameter, or nil.
func (a *Args) next(keyword string) *expression {
	positional := a.hasPositional()
	a.positions++
	if !positional {
		return a.byKeyword(keyword)
	}
	a.keywords = append(a.keywords, keyword)
	return a.take(a.call.operands[a.positions-1])
}

// byKeyword returns the argument for a parameter that has no position, or nil.
func (a *Args) byKeyword(keyword string) *expression {
	a.keywords = append(a.keywords, keyword)
	for _, arg := range a.call.operands {
		if arg.keyword == keyword {
			return a.take(arg)
		}
	}
	return nil
}

// take marks an argument as read, and returns it unless it is None.
func (a *Args) take(arg *expression) *expression {
	a.read[arg] = true
	if arg.isName("None") {
		return nil
	}
	return arg
}

// required is next, with a placeholder if there is no argument. The error
// waits, since a misspelt keyword is the likelier cause and the better message.
func (a *Args) required(keyword string) *expression {
	if arg := a.next(keyword); arg != nil {
		return arg
	}
	if a.absent == "" {
		a.absent = keyword
	}
	return &expression{kind: literalExpression, value: frame.Int(1), span: a.call.span}
}

// rest returns all the remaining arguments without a keyword.
func (a *Args) rest() []*expression {
	var args []*expression
	for a.hasPositional() {
		args = append(args, a.required("x"))
	}
	return args
}

// optional converts an argument, or returns the default if there is none.
func optional[T any](arg *expression, byDefault T, convert func(*expression) T) T {
	if arg == nil {
		return byDefault
	}
	return convert(arg)
}

// convertAll converts each of the expressions. It does not return nil.
func convertAll[T any](expressions []*expression, convert func(*expression) T) []T {
	converted := make([]T, len(expressions))
	for i, e := range expressions {
		converted[i] = convert(e)
	}
	return converted
}

// Term reads a required column, or any expression.
func (a *Args) Term(keyword string) term.Term { return a.p.term(a.required(keyword)) }

// Terms reads all the remaining arguments without a keyword, as for [Args.Term].
func (a *Args) Terms() []term.Term {
	if !a.hasPositional() {
		return nil
	}
	return convertAll(a.rest(), a.p.term)
}

// Float reads a number.
func (a *Args) Float(keyword string, byDefault float64) float64 {
	return optional(a.next(keyword), byDefault, a.p.number)
}

// Int reads a whole number.
func (a *Args) Int(keyword string, byDefault int) int {
	return optional(a.next(keyword), byDefault, a.p.integer)
}

// Bool reads True or False, which may be spelt as in R.
func (a *Args) Bool(keyword string, byDefault bool) bool {
	return optional(a.next(keyword), byDefault, a.p.boolean)
}

// Text reads a string.
func (a *Args) Text(keyword, byDefault string) string {
	return optional(a.next(keyword), byDefault, a.p.text)
}

// Floats reads a list of numbers, and returns nil if there is no argument.
func (a *Args) Floats(keyword string) []float64 { return optional(a.next(keyword), nil, a.p.numbers) }

// Values reads a list of constants, and returns nil if there is no argument.
func (a *Args) Values(keyword string) []frame.Value {
	return optional(a.next(keyword), nil, a.p.values)
}

// groups reads by=, which names a column or several: id, [a, b], c(a, b) or a:b.
func (a *Args) groups() []term.Term { return optional(a.byKeyword("by"), nil, a.p.grouping) }

func (p *parser) grouping(e *expression) []term.Term {
	if !e.isList() && !e.isOperator(":") {
		grouping := p.column(e)
		p.checkGrouping(e, grouping)
		return []term.Term{grouping}
	}
	if len(e.operands) == 0 {
		p.fail(e.span, errors.New("the list of columns is empty"))
	}
	return slices.Concat(convertAll(e.operands, p.grouping)...)
}

// column returns an expression that must use a column.
func (p *parser) column(e *expression) term.Term {
	t := p.term(e)
	if len(term.Variables(t)) == 0 {
		p.fail(e.span, errors.New("expected a column, without quotes"))
	}
	return t
}
