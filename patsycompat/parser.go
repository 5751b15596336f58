package patsycompat

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// parser reads one formula. After its first error it sees only the end of the
// input, so that no caller needs to check before going on.
type parser struct {
	env      Env
	code     string
	tokens   []token
	at       int // the next token
	stop     int // the token that ends the factor being read
	depth    int
	work     int
	warnings []diag.Warning
	err      error

	arithmetic bool // whether -, * or / has stood between terms
}

// span is the tokens from first up to but not including end.
type span struct{ first, end int }

func (p *parser) origin(s span) diag.Origin {
	last := p.tokens[max(s.first, s.end-1)]
	return diag.Origin{Code: p.code, Start: p.tokens[s.first].start, End: last.end}
}

func (p *parser) since(first int) span { return span{first, p.at} }

func (p *parser) peek() token {
	if p.err != nil || p.at >= p.stop {
		return token{}
	}
	return p.tokens[p.at]
}

func (p *parser) take(symbols ...string) bool {
	found := p.peek().is(symbols...)
	if found {
		p.at++
	}
	return found
}

// fail records an error at s, unless it has a place already.
func (p *parser) fail(s span, err error) {
	if p.err != nil {
		return
	}
	located, ok := err.(*diag.Error)
	if !ok {
		located = &diag.Error{Err: err}
	}
	placed := *located
	if placed.Origin.IsZero() {
		placed.Origin = p.origin(s)
	}
	p.err = &placed
}

// check fails at s if t carries an error.
func (p *parser) check(s span, t term.Term) term.Term {
	if _, constant := t.(term.ConstantTerm); !constant {
		if err := term.Err(t); err != nil {
			p.fail(s, err)
		}
	}
	return t
}

// unexpected fails at the next token.
func (p *parser) unexpected(wanted string) {
	t, here := p.tokens[p.at], span{p.at, p.at + 1}
	hint := map[string]string{
		"and": "use &", "or": "use |", "not": "use ~", "if": "use where(condition, a, b)",
		"=": "to compare, use ==", "[": "indexing is not part of the language",
	}[t.text]
	switch {
	case t.kind == endToken:
		p.fail(here, fmt.Errorf("the formula ends where %s should be", wanted))
	case hint != "":
		p.fail(here, fmt.Errorf("expected %s, not %q; %s", wanted, t.text, hint))
	case t.is("."):
		p.fail(here, errors.New("attribute access is not part of the language; put a column name that has a dot in backticks"))
	case t.kind != symbolToken && p.at > 0 && p.tokens[p.at-1].kind != symbolToken:
		p.fail(span{p.at - 1, p.at + 1}, errors.New("an operator is missing here; put a column name that has spaces or starts with a digit in backticks"))
	default:
		p.fail(here, fmt.Errorf("expected %s, not %.40q", wanted, t.text))
	}
}

// close takes the symbol that closes the bracket at open.
func (p *parser) close(open int, symbol string) {
	switch {
	case p.take(symbol):
	case p.tokens[p.at].kind == endToken:
		p.fail(span{open, open + 1}, errors.New("this bracket is not closed"))
	default:
		p.unexpected(fmt.Sprintf("an operator or %q", symbol))
	}
}

// nest counts a level of nesting until the function that it returns is called.
func (p *parser) nest() (done func()) {
	if p.depth++; p.depth > limits.Nesting {
		p.fail(span{p.at, p.at + 1}, &limits.Error{What: "levels of nesting", Limit: limits.Nesting, Remedy: "use fewer parentheses"})
	}
	return func() { p.depth-- }
}

// spend bounds the work of a whole formula, each of whose steps may be within limits.
func (p *parser) spend(s span, terms int) {
	const most = 20 * limits.Terms
	if p.work += terms; p.work > most {
		p.fail(s, &limits.Error{What: "terms and values in all the steps of a formula", Limit: most, Remedy: "simplify it, or build it in Go"})
	}
}
