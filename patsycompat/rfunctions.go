package patsycompat

import (
	"errors"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// rFunctions returns the functions that have R's names and parameters.
func rFunctions() map[string]builder {
	return map[string]builder{
		"factor":     func(a *Args) term.Term { return factor(a, false) },
		"ordered":    func(a *Args) term.Term { return factor(a, true) },
		"as.factor":  func(a *Args) term.Term { return term.C(a.Term("x"), nil) },
		"as.ordered": func(a *Args) term.Term { return term.C(a.Term("x"), contrasts.Poly{}) },
		"as.numeric": unary(transform.AsNumeric),
		"relevel":    func(a *Args) term.Term { return term.Relevel(a.Term("x"), a.p.value(a.required("ref"))) },
		"cut":        cut,
		"cbind":      func(a *Args) term.Term { return transform.Bind(a.Terms()...) },
		"ifelse":     choice("test", "yes", "no"),
		"sd":         func(a *Args) term.Term { return transform.Std(a.Term("x"), transform.DDOF(1)) },
	}
}

// factor is R's factor(x, levels, ordered). An ordered factor has polynomial contrasts.
func factor(a *Args, ordered bool) term.Term {
	x := a.Term("x")
	levels := a.Values("levels")
	if levels != nil && len(levels) == 0 {
		return term.Invalid(errNoLevels)
	}
	if labels := a.next("labels"); labels != nil {
		a.p.fail(labels.span, errors.New("levels are named by their values, and cannot be given labels"))
	}
	if optional(a.byKeyword("ordered"), ordered, a.p.boolean) {
		return term.C(x, contrasts.Poly{}, levels...)
	}
	return term.C(x, nil, levels...)
}

// cut is R's cut(x, breaks, labels, include.lowest, right, dig.lab, ordered_result).
func cut(a *Args) term.Term {
	x := a.Term("x")
	breaks := a.p.vector(a.required("breaks"))
	labels, numbered := cutLabels(a)
	var opts []transform.CutOption
	if labels != nil {
		opts = append(opts, transform.CutLabels(labels...))
	}
	if a.Bool("include.lowest", false) {
		opts = append(opts, transform.CutIncludeLowest())
	}
	if !a.Bool("right", true) {
		opts = append(opts, transform.CutRightOpen())
	}
	if digits := a.next("dig.lab"); digits != nil {
		opts = append(opts, transform.CutDigits(a.p.integer(digits)))
	}
	ordered := a.Bool("ordered_result", false)

	var intervals term.Term
	if len(breaks) == 1 {
		intervals = transform.CutInto(x, a.p.integer(breaks[0]), opts...)
	} else {
		intervals = transform.Cut(x, convertAll(breaks, a.p.number), opts...)
	}
	switch {
	case numbered:
		return transform.AsNumeric(intervals)
	case ordered:
		return term.C(intervals, contrasts.Poly{})
	}
	return intervals
}

// cutLabels reads the labels of cut, or the FALSE that asks for the intervals' numbers.
func cutLabels(a *Args) (labels []string, numbered bool) {
	arg := a.next("labels")
	if arg == nil {
		return nil, false
	}
	values := convertAll(a.p.vector(arg), a.p.value)
	if len(values) == 1 && values[0] == frame.Bool(false) {
		return nil, true
	}
	labels = make([]string, len(values))
	for i, v := range values {
		labels[i] = v.String()
	}
	return labels, false
}

// isResponseList reports whether e is a cbind that stands as a term of the response.
func (p *parser) isResponseList(e *expression) bool {
	isCbind := e.kind == callExpression && e.name == "cbind" && p.env.function(e.name) == nil
	return isCbind && e.span.first < p.responseEnd
}

// responseList returns the arguments of cbind as a sum, so that each response
// is a term with a name of its own. A sum cannot repeat a term, so arguments
// that do are bound into one factor, as they are among the predictors.
func (p *parser) responseList(cbind *expression) term.Term {
	responses := bind(p, cbind, func(a *Args) []term.Term { return convertAll(a.rest(), p.namedColumn) })
	sum := term.Sum(responses...)
	if term.Err(sum) == nil && (len(responses) == 0 || len(term.Terms(sum)) < len(responses)) {
		return p.named(cbind)
	}
	return sum
}
