package patsycompat

import (
	"errors"
	"math"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// This file evaluates the expressions that use no column, such as 2*np.pi.

// rConstants holds the names that R gives to constants and that may also be
// columns. They are constants only where a column cannot stand.
var rConstants = map[string]frame.Value{
	"TRUE":  frame.Bool(true),
	"FALSE": frame.Bool(false),
	"T":     frame.Bool(true),
	"F":     frame.Bool(false),
	"Inf":   frame.Float(math.Inf(1)),
	"pi":    frame.Float(math.Pi),
}

// constantTerm returns an expression as a term, where only a constant may stand.
func (p *parser) constantTerm(e *expression) term.Term {
	wasDue := p.constantDue
	p.constantDue = true
	t := p.term(e)
	p.constantDue = wasDue
	return t
}

func (p *parser) value(e *expression) frame.Value {
	t := p.constantTerm(e)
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

// integer clamps the value to 32 bits, which is far beyond any limit.
func (p *parser) integer(e *expression) int {
	i, whole := p.value(e).Int()
	if !whole {
		p.fail(e.span, errors.New("expected a whole number"))
	}
	return int(min(max(i, math.MinInt32), math.MaxInt32))
}

// boolean also accepts 0 and 1, as Python does.
func (p *parser) boolean(e *expression) bool {
	if _, isColumn := p.constantTerm(e).(term.VariableTerm); !isColumn {
		if v := p.value(e).Float(); v == 0 || v == 1 {
			return v == 1
		}
	}
	p.fail(e.span, errors.New("expected True or False"))
	return false
}

func (p *parser) text(e *expression) string {
	v := p.value(e)
	if v.Kind() != frame.KindText {
		p.fail(e.span, errors.New("expected text in quotes"))
	}
	return v.String()
}
