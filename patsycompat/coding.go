package patsycompat

import (
	"errors"
	"fmt"
	"strings"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/codings"
)

// builtinCodings returns the built-in codings.
func builtinCodings() map[string]func(*Args) contrasts.Coding {
	return map[string]func(*Args) contrasts.Coding{
		"Treatment": based("Treatment", "reference"),
		"Sum":       based("Sum", "omit"),
		"Helmert":   based("Helmert", "reference"),
		"Simple":    based("Simple", "reference"),
		"Diff":      func(*Args) contrasts.Coding { return contrasts.SeqDiff{} },
		"FullDummy": func(*Args) contrasts.Coding { return contrasts.FullDummy{} },
		"Poly":      func(a *Args) contrasts.Coding { return contrasts.Poly{Scores: a.Floats("scores")} },
		"ContrastMatrix": func(a *Args) contrasts.Coding {
			return contrasts.Explicit{Rows: a.p.matrix(a.required("matrix")), Labels: columnSuffixes(a)}
		},
		"Hypothesis": func(a *Args) contrasts.Coding {
			return contrasts.Hypothesis{Rows: a.p.matrix(a.required("matrix")), Labels: columnSuffixes(a)}
		},
	}
}

// coding returns an expression as a coding: a name, a call, or a matrix.
func (p *parser) coding(e *expression) contrasts.Coding {
	if e.kind == listExpression || e.kind == callExpression && e.numpy {
		return contrasts.Explicit{Rows: p.matrix(e)}
	}
	build := builtinCodings()[e.name]
	if own := p.env.Codings[e.name]; own != nil {
		build = func(*Args) contrasts.Coding { return own }
	}
	switch {
	case e.kind != nameExpression && e.kind != callExpression:
		p.fail(e.span, errors.New("expected a coding, such as Sum or Treatment('level'), or a matrix"))
	case build != nil:
		return bind(p, e, build)
	case foreignCodings[e.name] != "":
		p.fail(e.span, fmt.Errorf("%w; here it is written %s", diag.Unknown("coding", e.name, nil), foreignCodings[e.name]))
	default:
		p.fail(e.span, diag.Unknown("coding", e.name, append(names(builtinCodings()), names(p.env.Codings)...)))
	}
	return nil
}

// columnSuffixes reads the labels of a matrix's columns, and returns nil if there are none.
func columnSuffixes(a *Args) []contrasts.Label {
	suffixes := a.next("column_suffixes")
	if suffixes == nil {
		return nil
	}
	return convertAll(a.p.list(suffixes), func(e *expression) contrasts.Label {
		suffix := a.p.text(e)
		return contrasts.Label{Name: strings.Trim(suffix, "[]"), Suffix: suffix}
	})
}

// based reads the named coding, whose base level is given by the keyword or by position=.
func based(name, keyword string) func(*Args) contrasts.Coding {
	family, _ := codings.Based(name)
	return func(a *Args) contrasts.Coding {
		level := a.next(keyword)
		position := a.next("position")
		switch {
		case level != nil && position != nil:
			a.p.fail(position.span, errors.New("give the level or its position, not both"))
		case position != nil:
			return family.At(contrasts.ByPosition(a.p.integer(position)))
		case level != nil:
			return family.AtValue(a.p.value(level))
		}
		return family.At(family.Default)
	}
}
