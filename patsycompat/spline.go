package patsycompat

import (
	"fmt"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
)

// splineFunctions returns the splines, each with its parameters in patsy's order.
func splineFunctions() map[string]builder {
	return map[string]builder{
		"bs": splineOf(spline.BS, "df", "knots", "degree", "include_intercept", "lower_bound", "upper_bound", "extrapolation"),
		"ns": splineOf(spline.NS, "df", "knots", "include_intercept", "lower_bound", "upper_bound"),
		"cr": splineOf(spline.CR, "df", "knots", "lower_bound", "upper_bound", "constraints"),
		"cc": splineOf(spline.CC, "df", "knots", "lower_bound", "upper_bound", "constraints"),
		"te": func(a *Args) term.Term { return spline.TE(a.Terms(), splineOption(a, "constraints")) },
	}
}

func splineOf(construct func(term.Term, ...spline.Option) term.Term, keywords ...string) builder {
	return func(a *Args) term.Term {
		x := a.Term("x")
		opts := make([]spline.Option, len(keywords))
		for i, keyword := range keywords {
			opts[i] = splineOption(a, keyword)
		}
		return construct(x, opts...)
	}
}

// splineOption reads one parameter of a spline, and returns nil for its default.
func splineOption(a *Args, keyword string) spline.Option {
	arg := a.next(keyword)
	if arg == nil {
		return nil
	}
	p := a.p
	switch keyword {
	case "df":
		return spline.DF(p.integer(arg))
	case "degree":
		return spline.Degree(p.integer(arg))
	case "knots":
		return spline.Knots(p.numbers(arg)...)
	case "lower_bound":
		return spline.LowerBound(p.number(arg))
	case "upper_bound":
		return spline.UpperBound(p.number(arg))
	case "extrapolation":
		return spline.Extrapolate(spline.Extrapolation(p.text(arg)))
	case "constraints":
		return p.constraints(arg)
	case "include_intercept":
		if p.boolean(arg) {
			return spline.IncludeIntercept()
		}
	}
	return nil
}

// constraints reads 'center', one row of numbers, or a matrix.
func (p *parser) constraints(e *expression) spline.Option {
	if e.kind == literalExpression || p.env.Constants[e.name].Kind() == frame.KindText {
		if text := p.value(e).String(); text != "center" {
			p.fail(e.span, fmt.Errorf("constraints is 'center' or a matrix, not %q", text))
		}
		return spline.Centered()
	}
	if rows := p.list(e); len(rows) > 0 && !rows[0].isList() {
		return spline.Constraints(p.numbers(e))
	}
	return spline.Constraints(p.matrix(e)...)
}
