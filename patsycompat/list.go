package patsycompat

import (
	"errors"
	"math"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
)

// This file reads the lists of constants that functions take as arguments.

// list returns the items of a list.
func (p *parser) list(e *expression) []*expression {
	items, isList := p.itemsOf(e)
	if !isList {
		p.fail(e.span, errors.New("expected a list, such as [1, 2, 3]"))
	}
	return items
}

// vector returns the items of a list, or else e alone, as R reads a single value.
func (p *parser) vector(e *expression) []*expression {
	if items, isList := p.itemsOf(e); isList {
		return items
	}
	return []*expression{e}
}

func (p *parser) values(e *expression) []frame.Value { return convertAll(p.list(e), p.value) }

func (p *parser) numbers(e *expression) []float64 { return convertAll(p.list(e), p.number) }

func (p *parser) matrix(e *expression) [][]float64 { return convertAll(p.list(e), p.numbers) }

// itemsOf returns the items of a list, a tuple, a list of the environment, or a
// call that makes one. isList is false if e is none of those.
func (p *parser) itemsOf(e *expression) (items []*expression, isList bool) {
	switch {
	case e.kind == listExpression:
		return e.operands, true
	case e.kind == nameExpression && !e.numpy && p.env.Lists[e.name] != nil:
		return literals(p.env.Lists[e.name], e.span), true
	case e.isOperator(":"):
		return literals(p.steps(e.span, p.value(e.operands[0]), p.value(e.operands[1]), nil), e.span), true
	case e.kind != callExpression:
		return nil, false
	}
	switch e.name {
	case "list", "array", "asarray":
		return bind(p, e, func(a *Args) []*expression { return p.list(a.required("object")) }), true
	case "c":
		return bind(p, e, concatenate), true
	case "range", "arange":
		return literals(bind(p, e, arange), e.span), true
	case "linspace":
		return literals(bind(p, e, linspace), e.span), true
	case "seq":
		return literals(bind(p, e, seq), e.span), true
	}
	return nil, false
}

// literals returns values as the items of a list that stands at s.
func literals(values []frame.Value, s span) []*expression {
	items := make([]*expression, len(values))
	for i, v := range values {
		items[i] = &expression{kind: literalExpression, value: v, span: s}
	}
	return items
}

// concatenate is R's c, which flattens the lists among its arguments.
func concatenate(a *Args) []*expression {
	var items []*expression
	for _, arg := range a.rest() {
		items = append(items, a.p.vector(arg)...)
	}
	a.p.spend(a.call.span, len(items))
	return items
}

// arange is Python's range([start,] stop[, step]), which leaves out stop.
func arange(a *Args) []frame.Value {
	start := frame.Int(0)
	stop := a.p.value(a.required("start"))
	if second := a.next("stop"); second != nil {
		start, stop = stop, a.p.value(second)
	}
	step := optional(a.next("step"), frame.Int(1), a.p.value)
	kind := commonKind(start, stop, step)
	count := math.Ceil((stop.Float() - start.Float()) / step.Float())
	return a.p.sequence(a.call.span, count, func(i float64) frame.Value {
		return eval.AsKind(frame.Float(start.Float()+i*step.Float()), kind)
	})
}

// linspace is numpy's linspace(start, stop, num=50).
func linspace(a *Args) []frame.Value {
	start := a.p.number(a.required("start"))
	stop := a.p.number(a.required("stop"))
	return a.p.evenlySpaced(a.call.span, start, stop, a.Int("num", 50))
}

// seq is R's seq(from, to, by, length.out).
func seq(a *Args) []frame.Value {
	from := a.required("from")
	to := a.required("to")
	by := a.next("by")
	length := a.next("length.out")
	if length == nil {
		return a.p.steps(a.call.span, a.p.value(from), a.p.value(to), by)
	}
	if by != nil {
		a.p.fail(length.span, errors.New("give by or length.out, not both"))
	}
	return a.p.evenlySpaced(a.call.span, a.p.number(from), a.p.number(to), a.p.integer(length))
}

// steps returns the numbers from one value up to and including another. Without
// a step by, they go up or down by 1.
func (p *parser) steps(s span, from, to frame.Value, by *expression) []frame.Value {
	distance := to.Float() - from.Float()
	step := optional(by, frame.Int(int64(math.Copysign(1, distance))), p.value)
	if distance*step.Float() < 0 {
		p.fail(s, errors.New("the step has the wrong sign"))
	}
	// The slack keeps the end of seq(0, 0.3, 0.1), where the quotient rounds to just below 3.
	const slack = 1e-10
	count := math.Floor(distance/step.Float()+slack) + 1
	kind := commonKind(from, step)
	return p.sequence(s, count, func(i float64) frame.Value {
		v := from.Float() + i*step.Float()
		if passed := (v-to.Float())*step.Float() > 0; passed {
			v = to.Float()
		}
		return eval.AsKind(frame.Float(v), kind)
	})
}

// evenlySpaced returns count numbers, of which the last is exactly stop.
func (p *parser) evenlySpaced(s span, start, stop float64, count int) []frame.Value {
	last := float64(count - 1)
	step := (stop - start) / max(last, 1)
	return p.sequence(s, float64(count), func(i float64) frame.Value {
		if i > 0 && i == last {
			return frame.Float(stop)
		}
		return frame.Float(start + i*step)
	})
}

// commonKind returns the kind that holds all the values: integer if each is one.
func commonKind(values ...frame.Value) frame.Kind {
	return frame.ColumnOf("", frame.KindInt, values).Kind()
}

// sequence returns the first count items, unless they are too many.
func (p *parser) sequence(s span, count float64, item func(i float64) frame.Value) []frame.Value {
	if math.IsNaN(count) {
		p.fail(s, errors.New("expected numbers, and a step other than zero"))
		return nil
	}
	p.spend(s, int(min(max(count, 0), 1<<30)))
	var values []frame.Value
	for i := 0.0; i < count && p.err == nil; i++ {
		values = append(values, item(i))
	}
	return values
}
