package patsycompat

import (
	"errors"
	"fmt"
	"maps"
	"sync"

	"github.com/termwise/termwise/internal/stage/builtin"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// builder makes the term of a call from its arguments.
type builder = func(*Args) term.Term

// builtins holds the result of builtinFunctions. It is filled on first use,
// since the builders refer back to it when they read their arguments.
var builtins struct {
	once      sync.Once
	functions map[string]builder
}

// builtinFunctions returns every function of the language, by each of its
// names. The map must not be modified.
func builtinFunctions() map[string]builder {
	builtins.once.Do(func() { builtins.functions = makeFunctions() })
	return builtins.functions
}

func makeFunctions() map[string]builder {
	all := make(map[string]builder)
	for name, construct := range builtin.Unary {
		all[name] = unary(construct)
	}
	for name, construct := range builtin.Binary {
		all[name] = binary(construct)
	}
	for name, operator := range operatorNames {
		all[name] = binary(builtin.Infix[operator])
	}
	maps.Copy(all, patsyFunctions())
	maps.Copy(all, splineFunctions())
	maps.Copy(all, rFunctions())
	for _, name := range learnedByGroup {
		all[name] = byGroup(all[name])
	}
	for alias, name := range aliases {
		all[alias] = all[name]
	}
	return all
}

// operatorNames gives the operator behind each of numpy's names for one.
var operatorNames = map[string]string{
	"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "true_divide": "/", "floor_divide": "//",
	"mod": "%", "remainder": "%", "power": "^", "pow": "^", "float_power": "^",
	"equal": "==", "not_equal": "!=", "less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">=",
}

// aliases gives the function behind each other name that numpy, patsy or R has for one.
var aliases = map[string]string{
	"absolute": "abs", "fabs": "abs", "around": "round", "rint": "round", "fix": "trunc", "ceiling": "ceil",
	"asin": "arcsin", "acos": "arccos", "atan": "arctan", "atan2": "arctan2",
	"asinh": "arcsinh", "acosh": "arccosh", "atanh": "arctanh", "deg2rad": "radians", "rad2deg": "degrees",
	"amin": "min", "amax": "max", "nanmin": "min", "nanmax": "max", "nanmean": "mean", "nanmedian": "median",
	"nansum": "sum", "nanstd": "std", "nanvar": "var", "nanquantile": "quantile", "nanpercentile": "percentile",
	"scale": "standardize", "pmin": "minimum", "pmax": "maximum", "is.na": "isnan",
}

// learnedByGroup lists the transforms that take by=.
var learnedByGroup = []string{"center", "standardize", "mean", "median", "sum", "min", "max", "std", "sd", "var", "quantile", "percentile"}

// patsyFunctions returns the functions of patsy, numpy and our own that take more than plain terms.
func patsyFunctions() map[string]builder {
	isTrue := func(t term.Term) term.Term { return transform.NotEqual(t, term.Const(0)) }
	logical := func(operator func(a, b term.Term) term.Term) builder {
		return binary(func(a, b term.Term) term.Term { return operator(isTrue(a), isTrue(b)) })
	}
	return map[string]builder{
		"I":      func(a *Args) term.Term { return a.Term("x") },
		"Q":      func(a *Args) term.Term { return term.Var(a.p.text(a.required("name"))) },
		"C":      categorical,
		"offset": func(a *Args) term.Term { return term.Offset(a.p.named(a.required("x"))) },

		"negative":    unary(transform.Neg),
		"reciprocal":  func(a *Args) term.Term { return transform.Div(term.Const(1), a.Term("x")) },
		"logical_not": func(a *Args) term.Term { return transform.Not(isTrue(a.Term("x"))) },
		"logical_and": logical(transform.And),
		"logical_or":  logical(transform.Or),
		"logical_xor": logical(transform.NotEqual),
		"round":       func(a *Args) term.Term { return transform.Round(a.Term("x"), a.Int("decimals", 0)) },
		"where":       choice("condition", "x", "y"),
		"isin":        isIn,
		"clip":        clip,

		"standardize": standardize,
		"std":         func(a *Args) term.Term { return transform.Std(a.Term("x"), ddof(a)) },
		"var":         func(a *Args) term.Term { return transform.Variance(a.Term("x"), ddof(a)) },
		"quantile":    func(a *Args) term.Term { return transform.Quantile(a.Term("x"), a.p.number(a.required("q"))) },
		"percentile":  func(a *Args) term.Term { return transform.Quantile(a.Term("x"), a.p.number(a.required("q"))/100) },
		"poly":        poly,
		"lag":         shifted(transform.Panel.Lag),
		"lead":        shifted(transform.Panel.Lead),

		"date":    dated(transform.Date),
		"year":    dated(transform.Year),
		"month":   dated(transform.Month),
		"weekday": dated(transform.Weekday),
		"hour":    dated(transform.Hour),
	}
}

func unary(construct func(x term.Term) term.Term) builder {
	return func(a *Args) term.Term { return construct(a.Term("x")) }
}

func binary(construct func(x1, x2 term.Term) term.Term) builder {
	return func(a *Args) term.Term { return construct(a.Term("x1"), a.Term("x2")) }
}

func dated(construct func(x term.Term, format string) term.Term) builder {
	return func(a *Args) term.Term { return construct(a.Term("x"), a.Text("format", "")) }
}

// shifted is lag(x, n=1, by=, time=), or lead.
func shifted(shift func(panel transform.Panel, x term.Term, periods int) term.Term) builder {
	return func(a *Args) term.Term {
		x := a.Term("x")
		periods := optional(a.next("n"), 1, a.p.periods)
		panel := transform.Panel{By: a.groups(), Time: optional(a.byKeyword("time"), nil, a.p.column)}
		return shift(panel, x, periods)
	}
}

// periods reads the n of a lag, where people also put the unit or the time.
func (p *parser) periods(e *expression) int {
	if len(term.Variables(p.constantTerm(e))) > 0 {
		const format = "expected a constant number of periods, not a column; write by=%.100s for the units, or time=%.100[1]s for the periods"
		p.fail(e.span, fmt.Errorf(format, p.origin(e.span).Text()))
	}
	return p.integer(e)
}

// byGroup adds the keyword by= to a transform.
func byGroup(build builder) builder {
	return func(a *Args) term.Term {
		t := build(a)
		if groups := a.groups(); groups != nil {
			return transform.By(t, groups...)
		}
		return t
	}
}

// choice is where, with the given keywords.
func choice(condition, ifTrue, ifFalse string) builder {
	return func(a *Args) term.Term {
		return transform.Where(a.Term(condition), a.p.truthOrTerm(a.required(ifTrue)), a.p.truthOrTerm(a.required(ifFalse)))
	}
}

func isIn(a *Args) term.Term {
	x := a.Term("element")
	values := a.p.vector(a.required("test_elements"))
	return transform.In(x, convertAll(values, a.p.value)...)
}

var errNoLevels = errors.New("the list of levels is empty")

func categorical(a *Args) term.Term {
	x := a.Term("data")
	coding := optional(a.next("contrast"), nil, a.p.coding)
	levels := a.Values("levels")
	if levels != nil && len(levels) == 0 {
		return term.Invalid(errNoLevels)
	}
	return term.C(x, coding, levels...)
}

func clip(a *Args) term.Term {
	x := a.Term("a")
	low := optional(a.next("a_min"), nil, a.p.term)
	high := optional(a.next("a_max"), nil, a.p.term)
	switch {
	case low != nil && high != nil:
		return transform.Clip(x, low, high)
	case low != nil:
		return transform.Maximum(x, low)
	case high != nil:
		return transform.Minimum(x, high)
	}
	return term.Invalid(errors.New("clip needs a_min or a_max"))
}

// ddof refuses an argument by position, since numpy's second parameter is an axis.
func ddof(a *Args) transform.Option {
	arg := a.next("ddof")
	if arg != nil && arg.keyword == "" {
		a.p.fail(arg.span, errors.New("write ddof= before this argument"))
	}
	return transform.DDOF(optional(arg, 0, a.p.integer))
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
	opts = append(opts, transform.DDOF(a.Int("ddof", 0)))
	return transform.Standardize(x, opts...)
}

func poly(a *Args) term.Term {
	x := a.Term("x")
	degree := a.Int("degree", 1)
	if a.Bool("raw", false) {
		return transform.RawPoly(x, degree)
	}
	return transform.Poly(x, degree)
}
