package patsycompat

import (
	"strings"

	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/edit"
)

// Update changes a formula as R's update does. In change, a dot on the left
// stands for the response of f, also inside a call, and a dot on the right for
// its predictors: "log(.) ~ . + w - z". Without a left side, the response stays.
// [edit.Update] has the rules.
func Update(f term.FormulaTerm, change string) (term.FormulaTerm, error) {
	return Env{}.Update(f, change)
}

// Update is [Update] with the names in env.
func (env Env) Update(f term.FormulaTerm, change string) (term.FormulaTerm, error) {
	if err := term.Err(f); err != nil {
		return term.FormulaTerm{}, err
	}
	p, err := newParser(env, change)
	if err != nil {
		return term.FormulaTerm{}, err
	}
	p.bindResponse(f)
	changed := p.formula(phrase.written)
	if p.err != nil {
		return term.FormulaTerm{}, p.err
	}
	whole := p.since(0)
	updated := edit.Update(term.AsFormula(p.claimed(whole, f)), changed)
	updated = term.AsFormula(p.check(whole, p.claimed(whole, updated)))
	if p.err != nil {
		return term.FormulaTerm{}, p.err
	}
	return updated, nil
}

// bindResponse makes each dot on the left side stand for the response of f. Its
// token takes the response's text, so that log(.) is named log(y).
func (p *parser) bindResponse(f term.FormulaTerm) {
	p.oldResponse = term.Sum()
	if term.HasResponse(f) {
		p.oldResponse = f.Response()
	}
	text := term.Name(p.oldResponse)
	if _, plain := sourceOf(p.oldResponse).(term.VariableTerm); plain {
		text = p.env.variable(text)
	} else if !strings.HasSuffix(text, ")") {
		text = "(" + text + ")"
	}
	for i := range p.responseEnd {
		followsNumpy := i > 0 && isNumpy(p.tokens[i-1].text)
		if p.tokens[i].is(".") && !followsNumpy {
			p.tokens[i].kind = responseToken
			p.tokens[i].text = text
		}
	}
}
