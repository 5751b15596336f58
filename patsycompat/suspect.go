package patsycompat

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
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
