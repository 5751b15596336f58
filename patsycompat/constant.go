package patsycompat

import (
	"errors"
	"math"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// value returns an expression that uses no column, such as 2*np.pi.
func (p *parser) value(e *expression) frame.Value {
	t := p.term(e)
	if constant, ok := t.(term.ConstantTerm); ok || p.err != nil {
		return constant.Value()
	}
	if len(term.Variables(t)) > 0 {
		p.fail(e.span, errors.New("expected a constant, not a column; text goes in quotes"))
		return frame.Value{}
	}
	value, err := eval.Constant(t)
	if err != nil {
		p.fail(e.span, err)
	}
	return value
}

func (p *parser) number(e *expression) float64 {
	v := p.value(e)
	if !v.Kind().IsNumber() {
		p.fail(e.span, errors.New("expected a number"))
	}
	return v.Float()
}

func (p *parser) integer(e *expression) int {
	i, whole := p.value(e).Int()
	if !whole {
		p.fail(e.span, errors.New("expected a whole number"))
	}
	return int(min(max(i, math.MinInt32), math.MaxInt32)) // far beyond any limit
}

// list returns the items of a list, a tuple, a list of the environment, or a
// call that makes one.
func (p *parser) list(e *expression) []*expression {
	var values []frame.Value
	switch {
	case e.kind == listExpression:
		return e.operands
	case e.kind == nameExpression && !e.numpy && p.env.Lists[e.name] != nil:
		values = p.env.Lists[e.name]
	case e.kind == callExpression && (e.name == "list" || e.name == "array" || e.name == "asarray"):
		return bind(p, e, func(a *Args) []*expression { return p.list(a.required("object")) })
	case e.kind == callExpression && (e.name == "range" || e.name == "arange"):
		values = bind(p, e, arange)
	case e.kind == callExpression && e.name == "linspace":
		values = bind(p, e, linspace)
	default:
		p.fail(e.span, errors.New("expected a list, such as [1, 2, 3]"))
	}
	items := make([]*expression, len(values))
	for i, v := range values {
		items[i] = &expression{value: v, span: e.span}
	}
	return items
}

func isList(e *expression) bool { return e.kind == listExpression }

// listOf converts each item of a list. An empty list is not nil.
func listOf[T any](p *parser, e *expression, convert func(*expression) T) []T {
	converted := []T{}
	for _, item := range p.list(e) {
		converted = append(converted, convert(item))
	}
	return converted
}

func (p *parser) numbers(e *expression) []float64 { return listOf(p, e, p.number) }

func (p *parser) matrix(e *expression) [][]float64 { return listOf(p, e, p.numbers) }

// arange is range([start,] stop[, step]).
func arange(a *Args) []frame.Value {
	bounds := []frame.Value{frame.Int(0), a.p.value(a.required("start")), frame.Int(1)}
	if stop := a.next("stop"); stop != nil {
		bounds[0], bounds[1] = bounds[1], a.p.value(stop)
	}
	if step := a.next("step"); step != nil {
		bounds[2] = a.p.value(step)
	}
	kind := frame.ColumnOf("", frame.KindInt, bounds).Kind()
	start, step := bounds[0].Float(), bounds[2].Float()
	return a.sequence(math.Ceil((bounds[1].Float()-start)/step), func(i float64) frame.Value {
		return eval.AsKind(frame.Float(start+i*step), kind)
	})
}

// linspace is linspace(start, stop, num=50).
func linspace(a *Args) []frame.Value {
	start, stop, n := a.p.number(a.required("start")), a.p.number(a.required("stop")), float64(a.Int("num", 50))
	return a.sequence(n, func(i float64) frame.Value {
		if i > 0 && i == n-1 {
			return frame.Float(stop)
		}
		return frame.Float(start + i*((stop-start)/max(n-1, 1)))
	})
}

func (a *Args) sequence(n float64, item func(i float64) frame.Value) []frame.Value {
	if math.IsNaN(n) {
		a.p.fail(a.call.span, errors.New("expected numbers, and a step other than zero"))
		return nil
	}
	a.p.spend(a.call.span, int(min(max(n, 0), 1<<30)))
	var values []frame.Value
	for i := 0.0; i < n && a.p.err == nil; i++ {
		values = append(values, item(i))
	}
	return values
}
