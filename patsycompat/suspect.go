package patsycompat

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/term"
)

// This file looks for what is valid in patsy but seldom meant, since it would
// give another model in silence.

// suspect warns of the text at s, with which the message starts.
func (p *parser) suspect(s span, complaint string) {
	const most = 20
	if len(p.warnings) < most {
		p.warn(diag.SuspectTerm, s, complaint)
	}
}

func (p *parser) warn(kind diag.WarningKind, s span, complaint string) {
	if p.err == nil {
		message := fmt.Sprintf("%.200q %s", p.origin(s).Text(), complaint)
		p.warnings = append(p.warnings, diag.Warning{Kind: kind, Message: message})
	}
}

// checkResponse warns of operators in the response, which has just been read,
// that were probably meant as arithmetic.
func (p *parser) checkResponse(response span) {
	if p.arithmetic {
		p.suspect(response, "is the response, and its -, * or / combines terms, not numbers; put arithmetic in I(...)")
	}
	if len(p.removals) == 0 {
		return
	}
	// Sums are recorded as they end, so the last is inside no other.
	removal := p.removals[len(p.removals)-1]
	p.warn(diag.ResponseRemoval, removal, fmt.Sprintf("removes a term from the response; to subtract numbers, write %.400s", p.withI(response, removal)))
}

// withI returns the text of whole with I(...) around the part inner.
func (p *parser) withI(whole, inner span) string {
	if inner.first > whole.first && p.tokens[inner.first-1].is("(") && p.tokens[inner.end].is(")") {
		outer, start := p.origin(whole), p.tokens[inner.first-1].start
		return p.code[outer.Start:start] + "I" + p.code[start:outer.End]
	}
	outer, part := p.origin(whole), p.origin(inner)
	return p.code[outer.Start:part.Start] + "I(" + part.Text() + ")" + p.code[part.End:outer.End]
}

// checkPower warns of a power of the one term at base, which is that term.
func (p *parser) checkPower(base span, terms term.Term, n int) {
	if _, sum := terms.(term.SumTerm); sum || n == 1 || usesOthers(terms) {
		return
	}
	name := p.origin(base).Text()
	remedy := fmt.Sprintf("I(%s**%d)", name, n)
	p.suspect(p.since(base.first), fmt.Sprintf("as a term is just %q; for a power of its values, write %q", name, remedy))
}

// checkRemovals warns of each unwanted operand that takes nothing from terms.
// The stages check those that are taken from ".".
func (p *parser) checkRemovals(terms term.Term, unwanted []term.Term, places []span) {
	if p.err != nil || usesOthers(terms) {
		return
	}
	keys := make(map[string]bool)
	for _, t := range term.Terms(terms) {
		keys[term.Key(t)] = true
	}
	isPresent := func(t term.Term) bool { return keys[term.Key(t)] }
	for i, operand := range unwanted {
		removed := term.Terms(operand)
		if len(removed) > 0 && !usesOthers(operand) && !slices.ContainsFunc(removed, isPresent) {
			p.suspect(places[i], "is not among the terms before it, so nothing is removed; to subtract numbers, use I(...)")
		}
	}
}

// checkBar looks at a factor for a bar that was meant for another type of
// model. After a constant, as in (1 | g), it can hardly be anything else.
func (p *parser) checkBar(e *expression) {
	if e.kind != operatorExpression || e.name != "|" {
		return
	}
	if e.operands[0].kind != literalExpression {
		p.suspect(e.span, `is an "or" of values; if that is meant, put it in I(...). `+
			"For a random effect, use mixed.Parse or termwise mixed; for a fixed effect, write fe(g)")
		return
	}
	owner := modeltype.Bar
	if p.brackets == 0 {
		owner = modeltype.Sections
	}
	p.fail(e.span, fmt.Errorf("%w; for a bitwise or, use I(...)", unclaimed(owner)))
}

// bareDate matches a date without quotes, which is a subtraction or a division.
var bareDate = func() *regexp.Regexp {
	const year, dayOrMonth = `(1[89]|2[01])\d\d`, `([0-2]?\d|3[01])`
	return regexp.MustCompile(`^(` + strings.Join([]string{
		year + `[-/]` + dayOrMonth + `[-/]` + dayOrMonth,
		dayOrMonth + `[-/]` + dayOrMonth + `[-/]` + year,
		year + `-(0[1-9]|1[0-2])`,
	}, "|") + `)$`)
}()

// checkBareDates looks for dates without quotes. Such arithmetic is valid in
// patsy, so it is an error only in a formula that calls date.
func (p *parser) checkBareDates() {
	for first := 0; first < len(p.tokens); first++ {
		if p.tokens[first].kind != numberToken {
			continue
		}
		// The run is of numbers joined by - or /. After a product, as in x/2000/12/30, it goes on from that.
		run := span{first, first + 1}
		for p.tokens[run.end].is("-", "/") && p.tokens[run.end+1].kind == numberToken {
			run.end += 2
		}
		inProduct := first > 0 && p.tokens[first-1].is("*", "/")
		first = run.end
		text := p.origin(run).Text()
		if inProduct || !bareDate.MatchString(text) {
			continue
		}
		complaint := fmt.Sprintf("is arithmetic, not a date; write date('%s'), or put spaces in it if arithmetic is meant", text)
		if p.callsDate() {
			p.fail(run, errors.New("this "+complaint))
		}
		p.suspect(run, complaint)
	}
}

// callsDate reports whether the formula calls the built-in function date.
func (p *parser) callsDate() bool {
	for i, t := range p.tokens {
		if t.kind == nameToken && t.text == "date" && p.tokens[i+1].is("(") {
			return p.env.function("date") == nil
		}
	}
	return false
}

// checkPackedDate refuses a number such as 20210301 beside date(x), which counts days.
func (p *parser) checkPackedDate(operands []*expression) {
	isDate := func(e *expression) bool {
		return e.kind == callExpression && e.name == "date" && p.env.function("date") == nil
	}
	if !slices.ContainsFunc(operands, isDate) {
		return
	}
	for _, e := range operands {
		if n, whole := e.value.Int(); whole && 1800_01_01 <= n && n <= 2199_12_31 {
			p.fail(e.span, fmt.Errorf("date(...) counts days since 1970, and this is not such a count; write date('%d')", n))
		}
	}
}

// checkGrouping refuses an operator that would list or cross columns among a
// formula's terms, but in by= would group by the result of arithmetic.
func (p *parser) checkGrouping(e *expression, grouping term.Term) {
	combines := e.isOperator("+") || e.isOperator("*") || e.isOperator("/")
	variables := term.Variables(grouping)
	if !combines || len(variables) < 2 {
		return
	}
	columns := spell.List(variables, func(f frame.Field) string { return spell.Name(f.Name) })
	p.fail(e.span, fmt.Errorf("this would group by the result of %s; to group by each column, write by=%.200s, or put it in I(...) if the result is meant", e.name, columns))
}
