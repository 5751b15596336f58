package patsycompat

import (
	"errors"
	"slices"
	"strings"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// codings returns the built-in codings.
func codings() map[string]func(*Args) contrasts.Coding {
	first, last := contrasts.ByPosition(0), contrasts.ByPosition(-1)
	return map[string]func(*Args) contrasts.Coding{
		"Treatment": based("reference", first, func(l contrasts.Level) contrasts.Coding { return contrasts.Dummy{Base: l} }),
		"Sum":       based("omit", last, func(l contrasts.Level) contrasts.Coding { return contrasts.Effects{Base: l} }),
		"Helmert":   based("reference", first, func(l contrasts.Level) contrasts.Coding { return contrasts.Helmert{Base: l} }),
		"Simple":    based("reference", first, func(l contrasts.Level) contrasts.Coding { return contrasts.Simple{Base: l} }),
		"Diff":      func(*Args) contrasts.Coding { return contrasts.SeqDiff{} },
		"FullDummy": func(*Args) contrasts.Coding { return contrasts.FullDummy{} },
		"Poly":      func(a *Args) contrasts.Coding { return contrasts.Poly{Scores: a.Floats("scores")} },
		"ContrastMatrix": func(a *Args) contrasts.Coding {
			return contrasts.Explicit{Rows: a.p.matrix(a.required("matrix")), Labels: suffixes(a)}
		},
		"Hypothesis": func(a *Args) contrasts.Coding {
			return contrasts.Hypothesis{Rows: a.p.matrix(a.required("matrix")), Labels: suffixes(a)}
		},
	}
}

// coding returns an expression as a coding: a name, a call, or a matrix.
func (p *parser) coding(e *expression) contrasts.Coding {
	if isList(e) || e.numpy && e.kind == callExpression {
		return contrasts.Explicit{Rows: p.matrix(e)}
	}
	build := codings()[e.name]
	if own := p.env.Codings[e.name]; own != nil {
		build = func(*Args) contrasts.Coding { return own }
	}
	switch {
	case e.kind != nameExpression && e.kind != callExpression:
		p.fail(e.span, errors.New("expected a coding, such as Sum or Treatment('level'), or a matrix"))
	case build == nil:
		p.fail(e.span, diag.Unknown("coding", e.name, append(names(codings()), names(p.env.Codings)...)))
	default:
		return bind(p, e, build)
	}
	return nil
}

func suffixes(a *Args) []contrasts.Label {
	return optional(a.next("column_suffixes"), nil, func(e *expression) []contrasts.Label {
		return listOf(a.p, e, func(e *expression) contrasts.Label {
			suffix := a.p.text(e)
			return contrasts.Label{Name: strings.Trim(suffix, "[]"), Suffix: suffix}
		})
	})
}

// based reads a coding with a base level, given by the keyword or by position=.
func based(keyword string, byDefault contrasts.Level, coding func(contrasts.Level) contrasts.Coding) func(*Args) contrasts.Coding {
	return func(a *Args) contrasts.Coding {
		level, position := a.next(keyword), a.next("position")
		switch {
		case level != nil && position != nil:
			a.p.fail(position.span, errors.New("give the level or its position, not both"))
		case position != nil:
			return coding(contrasts.ByPosition(a.p.integer(position)))
		case level != nil:
			v := a.p.value(level)
			if v.Kind() == frame.KindInt {
				return valueOrPosition{coding(contrasts.ByValue(v)), v, coding}
			}
			return coding(contrasts.ByValue(v))
		}
		return coding(byDefault)
	}
}

// valueOrPosition is patsy's reading of an integer base: the level equal to it
// if there is one, and otherwise the level at that position.
type valueOrPosition struct {
	byValue contrasts.Coding
	integer frame.Value
	coding  func(contrasts.Level) contrasts.Coding
}

func (c valueOrPosition) resolve(levels []frame.Value) contrasts.Coding {
	i, _ := c.integer.Int()
	switch {
	case slices.ContainsFunc(levels, c.integer.Equal) || i != int64(int32(i)):
		return c.byValue
	case (i == 0 || i == 1) && slices.Contains(levels, frame.Bool(i == 1)):
		return c.coding(contrasts.ByValue(frame.Bool(i == 1)))
	}
	return c.coding(contrasts.ByPosition(int(i)))
}

func (c valueOrPosition) Contrast(levels []frame.Value) (*contrasts.Matrix, error) {
	return contrasts.Reduced(c.resolve(levels), levels)
}

func (c valueOrPosition) FullContrast(levels []frame.Value) (*contrasts.Matrix, error) {
	return contrasts.Full(c.resolve(levels), levels)
}

func (c valueOrPosition) Name() string { return contrasts.Name(c.byValue) }

func (c valueOrPosition) String() string { return c.byValue.(interface{ String() string }).String() }
