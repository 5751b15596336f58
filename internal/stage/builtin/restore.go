package builtin

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
	"github.com/termwise/termwise/term/transform"
)

// standIn is the code of a call that was read from JSON. It has the name and
// the parameters of a built-in function or transform, but cannot compute.
type standIn interface {
	term.Parameterized
	SavedState() []byte
}

// Restore returns t with the built-in code in each call that was read from JSON.
func Restore(t term.Term) term.Term {
	found := false
	term.Walk(t, func(t term.Term) bool {
		found = found || standInOf(t) != nil
		return !found
	})
	if !found {
		return t
	}
	return term.Rewrite(t, func(t term.Term) term.Term {
		code := standInOf(t)
		if code == nil {
			return t
		}
		restored, err := restoreCall(t.(term.FunctionTerm), code)
		if err != nil {
			return term.Invalid(&diag.Error{Term: term.Name(t), Err: err})
		}
		return restored
	})
}

func standInOf(t term.Term) standIn {
	call, _ := t.(term.FunctionTerm)
	if code, ok := call.Transform().(standIn); ok {
		return code
	}
	code, _ := call.Function().(standIn)
	return code
}

func restoreCall(saved term.FunctionTerm, code standIn) (term.Term, error) {
	name, args := saved.Callee(), saved.Operands()
	if saved.Transform() == nil {
		if f := Function(name, len(args)); f != nil {
			return term.Call(f, args...), nil
		}
		return nil, diag.Unknown("function", name, nil)
	}
	literals, err := spell.Read(code.Parameters())
	if err != nil {
		return nil, err
	}
	made := newTransformCall(name, args, literals)
	if err := term.Err(made); err != nil {
		return nil, err
	}
	if spelling, ok := made.(term.ViewTerm); ok {
		made = spelling.Operands()[0]
	}
	call, ok := made.(term.FunctionTerm)
	if !ok || !term.Equal(call, saved) {
		return nil, errors.New("the transform does not take these parameters")
	}
	if code.SavedState() == nil {
		return call, nil
	}
	state, err := call.Transform().Load(code.SavedState())
	return call.WithState(state), err
}

// parameters are those of a transform, as its Parameters method spelled them.
type parameters []spell.Literal

// first returns the first parameter, or a zero one if there is none.
func (p parameters) first() spell.Literal {
	if len(p) == 0 {
		return spell.Literal{}
	}
	return p[0]
}

func (p parameters) has(keyword string) bool {
	return slices.ContainsFunc(p, func(l spell.Literal) bool { return l.Keyword == keyword })
}

// newTransformCall calls the constructor of the named transform. It passes over
// parameters that it does not know, so its result must be checked.
func newTransformCall(name string, args []term.Term, p parameters) term.Term {
	x := args[0]
	if construct := Unary[name]; construct != nil {
		return construct(x)
	}
	if construct := dateParts[name]; construct != nil {
		format := ""
		if p.has("format") {
			format = p.first().Value.String()
		}
		return construct(x, format)
	}
	if construct := splines[name]; construct != nil {
		return construct(x, p.splineOptions()...)
	}
	switch name {
	case "te":
		return spline.TE(args, p.splineOptions()...)
	case "standardize":
		return transform.Standardize(x, p.scaleOptions()...)
	case "std":
		return transform.Std(x, p.scaleOptions()...)
	case "var":
		return transform.Variance(x, p.scaleOptions()...)
	case "quantile":
		return transform.Quantile(x, p.first().Value.Float())
	case "poly":
		if p.has("raw") {
			return transform.RawPoly(x, p.first().Int())
		}
		return transform.Poly(x, p.first().Int())
	case "cut":
		if breaks := p.first().Numbers(); breaks != nil {
			return transform.Cut(x, breaks, p.cutOptions()...)
		}
		return transform.CutInto(x, p.first().Int(), p.cutOptions()...)
	case "isin":
		return transform.In(x, p.first().Values()...)
	case "as.numeric":
		return transform.AsNumeric(p.asFactor(x))
	case "by":
		if len(p) > 0 {
			statistic := newTransformCall(p[0].Value.String(), args[:1], p[1:])
			return transform.By(statistic, args[1:]...)
		}
	}
	return term.Invalid(diag.Unknown("transform", name, nil))
}

var dateParts = map[string]func(x term.Term, format string) term.Term{
	"date":    transform.Date,
	"year":    transform.Year,
	"month":   transform.Month,
	"weekday": transform.Weekday,
	"hour":    transform.Hour,
}

var splines = map[string]func(term.Term, ...spline.Option) term.Term{
	"bs": spline.BS,
	"ns": spline.NS,
	"cr": spline.CR,
	"cc": spline.CC,
}

func (p parameters) splineOptions() []spline.Option {
	opts := make([]spline.Option, len(p))
	for i, l := range p {
		switch l.Keyword {
		case "df":
			opts[i] = spline.DF(l.Int())
		case "knots":
			opts[i] = spline.Knots(l.Numbers()...)
		case "degree":
			opts[i] = spline.Degree(l.Int())
		case "include_intercept":
			opts[i] = spline.IncludeIntercept()
		case "lower_bound":
			opts[i] = spline.LowerBound(l.Value.Float())
		case "upper_bound":
			opts[i] = spline.UpperBound(l.Value.Float())
		case "extrapolation":
			opts[i] = spline.Extrapolate(spline.Extrapolation(l.Value.String()))
		case "constraints":
			opts[i] = spline.Centered()
			if l.List != nil {
				opts[i] = spline.Constraints(l.Rows()...)
			}
		}
	}
	return opts
}

func (p parameters) scaleOptions() []transform.Option {
	opts := make([]transform.Option, len(p))
	for i, l := range p {
		switch l.Keyword {
		case "center":
			opts[i] = transform.NoCenter()
		case "rescale":
			opts[i] = transform.NoRescale()
		case "ddof":
			opts[i] = transform.DDOF(l.Int())
		}
	}
	return opts
}

func (p parameters) cutOptions() []transform.CutOption {
	opts := make([]transform.CutOption, len(p))
	for i, l := range p {
		switch l.Keyword {
		case "labels":
			var labels []string
			for _, label := range l.Values() {
				labels = append(labels, label.String())
			}
			opts[i] = transform.CutLabels(labels...)
		case "include.lowest":
			opts[i] = transform.CutIncludeLowest()
		case "right":
			opts[i] = transform.CutRightOpen()
		case "dig.lab":
			opts[i] = transform.CutDigits(l.Int())
		}
	}
	return opts
}

// asFactor returns x in the views that the parameters of as.numeric stand for.
func (p parameters) asFactor(x term.Term) term.Term {
	for _, l := range p {
		switch l.Keyword {
		case "factor", "levels":
			x = term.C(x, nil, l.Values()...)
		case "ref":
			for _, first := range l.Values() {
				x = term.Relevel(x, first)
			}
		}
	}
	return x
}
