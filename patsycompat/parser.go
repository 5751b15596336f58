package patsycompat

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// parser reads one formula by recursive descent. After its first error it sees
// only the end of the input, so that no caller needs to check before going on.
type parser struct {
	env     Env
	grammar traits.Grammar // the syntax that the model claims
	code    string
	tokens  []token

	responseEnd int       // the ~ that ends the response, or -1
	oldResponse term.Term // what a responseToken stands for

	at   int // the next token
	stop int // the token that ends the factor being read, or else the last token

	brackets      int  // how many of the formula's own brackets are open, outside any factor
	barEndsFactor bool // whether the model has claimed a | that stands here
	constantDue   bool // whether the expression being resolved can have no column

	depth int // of nesting, which is limited
	work  int // the terms and values made so far, which are limited

	arithmetic bool   // whether -, * or / has stood between terms
	removals   []span // the sums that have a minus sign
	warnings   []diag.Warning
	err        error
}

func newParser(env Env, code string) (*parser, error) {
	if len(code) > limits.FormulaBytes {
		return nil, &limits.Error{What: "bytes in a formula", Limit: limits.FormulaBytes, Remedy: `use "." for the columns, or build the formula in Go`}
	}
	tokens, err := scan(code)
	if err != nil {
		return nil, err
	}
	return &parser{
		env:         env,
		grammar:     parserGrammar(env.Model),
		code:        code,
		tokens:      tokens,
		responseEnd: outerTilde(tokens),
		stop:        len(tokens) - 1,
	}, nil
}

// outerTilde returns the position of the first ~ outside brackets, or -1.
func outerTilde(tokens []token) int {
	open := 0
	for i, t := range tokens {
		switch {
		case t.is("(", "["):
			open++
		case t.is(")", "]"):
			open--
		case t.is("~") && open == 0:
			return i
		}
	}
	return -1
}

// span is the tokens from first up to but not including end.
type span struct{ first, end int }

// since returns the span from the token first to the last that was taken.
func (p *parser) since(first int) span { return span{first, p.at} }

// here returns the span of the next token.
func (p *parser) here() span { return span{p.at, p.at + 1} }

// origin returns the text that s covers.
func (p *parser) origin(s span) diag.Origin {
	last := p.tokens[max(s.first, s.end-1)]
	return diag.Origin{Code: p.code, Start: p.tokens[s.first].start, End: last.end}
}

// peek returns the next token without taking it.
func (p *parser) peek() token {
	if p.err != nil || p.at >= p.stop {
		return token{kind: endToken}
	}
	return p.tokens[p.at]
}

// take takes the next token if it is one of the symbols, and reports whether it did.
func (p *parser) take(symbols ...string) bool {
	found := p.peek().is(symbols...)
	if found {
		p.at++
	}
	return found
}

// atKeyword reports whether the next tokens are a name and "=".
func (p *parser) atKeyword() bool {
	return p.peek().kind == nameToken && p.tokens[p.at+1].is("=")
}

// fail records the first error. It is placed at s, unless it has a place already.
func (p *parser) fail(s span, err error) {
	if p.err == nil {
		p.err = modeltype.Locate(err, p.origin(s))
	}
}

// check fails at s if t carries an error, and returns t.
func (p *parser) check(s span, t term.Term) term.Term {
	if _, constant := t.(term.ConstantTerm); constant {
		return t // Any constant may be an argument, though few are terms.
	}
	if err := term.Err(t); err != nil {
		p.fail(s, err)
	}
	return t
}

// unexpected fails at the next token, which is not what was wanted.
func (p *parser) unexpected(wanted string) {
	t := p.tokens[p.at]
	followsOperand := p.at > 0 && p.tokens[p.at-1].kind != symbolToken
	switch {
	case t.kind == endToken:
		p.fail(p.here(), fmt.Errorf("the formula ends where %s should be", wanted))
	case strayTokens[t.text] != "":
		p.fail(p.here(), fmt.Errorf("expected %s, not %q; %s", wanted, t.text, strayTokens[t.text]))
	case t.is("."):
		p.fail(p.here(), errors.New("attribute access is not part of the language; put a column name that starts with a dot in backticks"))
	case t.kind != symbolToken && followsOperand:
		both := span{p.at - 1, p.at + 1}
		p.fail(both, errors.New("an operator is missing here; put a column name that has spaces or starts with a digit in backticks"))
	default:
		p.fail(p.here(), fmt.Errorf("expected %s, not %.40q", wanted, t.text))
	}
}

// close takes the symbol that closes the bracket at the token open.
func (p *parser) close(open int, symbol string) {
	if p.take(symbol) {
		return
	}
	if p.tokens[p.at].kind == endToken {
		p.fail(span{open, open + 1}, errors.New("this bracket is not closed"))
		return
	}
	p.unexpected(fmt.Sprintf("an operator or %q", symbol))
}

// nest counts a level of nesting until the function that it returns is called.
func (p *parser) nest() (done func()) {
	p.depth++
	if p.depth > limits.Nesting {
		p.fail(p.here(), &limits.Error{What: "levels of nesting", Limit: limits.Nesting, Remedy: "use fewer parentheses"})
	}
	return func() { p.depth-- }
}

// spend counts terms or values that were made at s. It bounds the work of a
// whole formula, each of whose steps may be within the limits.
func (p *parser) spend(s span, made int) {
	const most = 20 * limits.Terms
	p.work += made
	if p.work > most {
		p.fail(s, &limits.Error{What: "terms and values in all the steps of a formula", Limit: most, Remedy: "simplify it, or build it in Go"})
	}
}
