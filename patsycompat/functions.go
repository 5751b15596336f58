package patsycompat

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
	"github.com/termwise/termwise/term/transform"
)

// aliases maps numpy's and patsy's other names to those in the tables.
var aliases = map[string]string{
	"absolute": "abs", "fabs": "abs", "around": "round", "rint": "round", "fix": "trunc",
	"asin": "arcsin", "acos": "arccos", "atan": "arctan", "atan2": "arctan2",
	"asinh": "arcsinh", "acosh": "arccosh", "atanh": "arctanh", "deg2rad": "radians", "rad2deg": "degrees",
	"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "true_divide": "/", "floor_divide": "//",
	"mod": "%", "remainder": "%", "power": "^", "pow": "^", "float_power": "^",
	"equal": "==", "not_equal": "!=", "less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">=",
	"amin": "min", "amax": "max", "nanmin": "min", "nanmax": "max", "nanmean": "mean", "nanmedian": "median",
	"nansum": "sum", "nanstd": "std", "nanvar": "var", "nanquantile": "quantile", "nanpercentile": "percentile",
	"scale": "standardize",
}

// functions returns the built-ins that take more than plain terms.
func functions() map[string]func(*Args) term.Term {
	truth := func(t term.Term) term.Term { return transform.NotEqual(t, term.Const(0)) }
	return map[string]func(*Args) term.Term{
		"I":      func(a *Args) term.Term { return a.Term("x") },
		"Q":      func(a *Args) term.Term { return term.Var(a.p.text(a.required("name"))) },
		"C":      categorical,
		"offset": func(a *Args) term.Term { return term.Offset(a.p.named(a.required("x"))) },

		"negative":    func(a *Args) term.Term { return transform.Neg(a.Term("x")) },
		"reciprocal":  func(a *Args) term.Term { return transform.Div(term.Const(1), a.Term("x")) },
		"logical_not": func(a *Args) term.Term { return transform.Not(truth(a.Term("x"))) },
		"logical_and": func(a *Args) term.Term { return transform.And(truth(a.Term("x1")), truth(a.Term("x2"))) },
		"logical_or":  func(a *Args) term.Term { return transform.Or(truth(a.Term("x1")), truth(a.Term("x2"))) },
		"logical_xor": func(a *Args) term.Term { return transform.NotEqual(truth(a.Term("x1")), truth(a.Term("x2"))) },
		"round":       func(a *Args) term.Term { return transform.Round(a.Term("x"), a.Int("decimals", 0)) },
		"where":       func(a *Args) term.Term { return transform.Where(a.Term("condition"), a.Term("x"), a.Term("y")) },
		"clip":        clip,

		"standardize": standardize,
		"std":         func(a *Args) term.Term { return transform.Std(a.Term("x"), ddof(a)) },
		"var":         func(a *Args) term.Term { return transform.Variance(a.Term("x"), ddof(a)) },
		"quantile":    func(a *Args) term.Term { return transform.Quantile(a.Term("x"), a.p.number(a.required("q"))) },
		"percentile":  func(a *Args) term.Term { return transform.Quantile(a.Term("x"), a.p.number(a.required("q"))/100) },
		"poly":        poly,
		"lag":         func(a *Args) term.Term { return transform.Lag(a.Term("x"), a.Int("n", 1)) },
		"lead":        func(a *Args) term.Term { return transform.Lead(a.Term("x"), a.Int("n", 1)) },

		"bs": splineOf(spline.BS, "df", "knots", "degree", "include_intercept", "lower_bound", "upper_bound", "extrapolation"),
		"ns": splineOf(spline.NS, "df", "knots", "include_intercept", "lower_bound", "upper_bound"),
		"cr": splineOf(spline.CR, "df", "knots", "lower_bound", "upper_bound", "constraints"),
		"cc": splineOf(spline.CC, "df", "knots", "lower_bound", "upper_bound", "constraints"),
		"te": func(a *Args) term.Term { return spline.TE(a.Terms(), splineOption(a, "constraints")) },
	}
}

func categorical(a *Args) term.Term {
	x, coding, levels := a.Term("data"), optional(a.next("contrast"), nil, a.p.coding), a.Values("levels")
	if levels != nil && len(levels) == 0 {
		return term.Invalid(errors.New("the list of levels is empty"))
	}
	return term.C(x, coding, levels...)
}

func clip(a *Args) term.Term {
	x, low, high := a.Term("a"), a.next("a_min"), a.next("a_max")
	switch {
	case low != nil && high != nil:
		return transform.Clip(x, a.p.term(low), a.p.term(high))
	case low != nil:
		return transform.Maximum(x, a.p.term(low))
	case high != nil:
		return transform.Minimum(x, a.p.term(high))
	}
	return term.Invalid(errors.New("clip needs a_min or a_max"))
}

// ddof takes only a keyword, since numpy's second parameter is an axis.
func ddof(a *Args) transform.Option {
	e := a.next("ddof")
	if e != nil && e.keyword == "" {
		a.p.fail(e.span, errors.New("write ddof= before this argument"))
	}
	return transform.DDOF(optional(e, 0, a.p.integer))
}

func standardize(a *Args) term.Term {
	x := a.Term("x")
	var opts []transform.Option
	if !a.Bool("center", true) {
		opts = append(opts, transform.NoCenter())
	}
	if !a.Bool("rescale", true) {
		opts = append(opts, transform.NoRescale())
	}
	return transform.Standardize(x, append(opts, transform.DDOF(a.Int("ddof", 0)))...)
}

func poly(a *Args) term.Term {
	x, degree := a.Term("x"), a.Int("degree", 1)
	if a.Bool("raw", false) {
		return transform.RawPoly(x, degree)
	}
	return transform.Poly(x, degree)
}

func splineOf(construct func(term.Term, ...spline.Option) term.Term, keywords ...string) func(*Args) term.Term {
	return func(a *Args) term.Term {
		x, opts := a.Term("x"), make([]spline.Option, len(keywords))
		for i, keyword := range keywords {
			opts[i] = splineOption(a, keyword)
		}
		return construct(x, opts...)
	}
}

// splineOption reads one parameter of a spline, and returns nil for its default.
func splineOption(a *Args, keyword string) spline.Option {
	if keyword == "include_intercept" {
		if a.Bool(keyword, false) {
			return spline.IncludeIntercept()
		}
		return nil
	}
	p, e := a.p, a.next(keyword)
	switch {
	case e == nil:
		return nil
	case keyword == "df":
		return spline.DF(p.integer(e))
	case keyword == "degree":
		return spline.Degree(p.integer(e))
	case keyword == "knots":
		return spline.Knots(p.numbers(e)...)
	case keyword == "lower_bound":
		return spline.LowerBound(p.number(e))
	case keyword == "upper_bound":
		return spline.UpperBound(p.number(e))
	case keyword == "extrapolation":
		return spline.Extrapolate(spline.Extrapolation(p.text(e)))
	case e.kind == literalExpression || p.env.Constants[e.name].Kind() == frame.KindText:
		if text := p.value(e).String(); text != "center" {
			p.fail(e.span, fmt.Errorf("constraints is 'center' or a matrix, not %q", text))
		}
		return spline.Centered()
	}
	if rows := p.list(e); len(rows) > 0 && !isList(rows[0]) {
		return spline.Constraints(p.numbers(e))
	}
	return spline.Constraints(p.matrix(e)...)
}
