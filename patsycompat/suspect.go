package patsycompat

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/term"
)

// This file looks for what is valid in patsy but seldom meant, since it would
// give another model in silence.

// suspect warns of the text at s.
func (p *parser) suspect(s span, format string, args ...any) {
	const most = 20
	if p.err == nil && len(p.warnings) < most {
		message := fmt.Sprintf("%.200q ", p.origin(s).Text()) + fmt.Sprintf(format, args...)
		p.warnings = append(p.warnings, diag.Warning{Kind: diag.SuspectTerm, Message: message})
	}
}

func (p *parser) checkResponse(response span, arithmetic bool) {
	if arithmetic {
		p.suspect(response, "is the response, and its -, * or / combines terms, not numbers; put arithmetic in I(...)")
	}
}

// checkRemovals warns of each unwanted operand that takes nothing from terms.
// The stages check those that are taken from ".".
func (p *parser) checkRemovals(terms term.Term, unwanted []term.Term, places []span) {
	if p.err != nil || usesOthers(terms) {
		return
	}
	present := make(map[string]bool)
	for _, t := range term.Terms(terms) {
		present[term.Key(t)] = true
	}
	for i, operand := range unwanted {
		removed := term.Terms(operand)
		if len(removed) > 0 && !usesOthers(operand) && !slices.ContainsFunc(removed, func(t term.Term) bool { return present[term.Key(t)] }) {
			p.suspect(places[i], "is not among the terms before it, so nothing is removed; to subtract numbers, use I(...)")
		}
	}
}

// checkBar looks at a factor for the bar of a random effect, as in (1 | g).
func (p *parser) checkBar(e *expression) {
	switch {
	case e.kind != operatorExpression || e.name != "|":
	case e.operands[0].kind == literalExpression:
		p.fail(e.span, errors.New("random effects are not part of the language; for a bitwise or, use I(...)"))
	default:
		p.suspect(e.span, `is an "or" of values, not a random effect; if that is meant, put it in I(...)`)
	}
}
