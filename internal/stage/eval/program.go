// Package eval computes the values of factors over blocks of rows. The schema
// and modelcols stages both run on it.
//
// Factors compile into a [Program], in which each distinct expression is one
// step. A [Machine] runs the program on part of a [Window], and a [Coder]
// turns the values of a categorical factor into level numbers.
package eval

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// Program is a list of steps, each using only earlier ones. The zero value is empty.
type Program struct {
	fields        []frame.Field
	fieldIndex    map[string]int
	steps         []step
	stepIndex     map[string]int
	before, after int // rows that shifts reach to
	width         int // of all steps together
}

type operation uint8

const (
	opColumn  operation = iota
	opLiteral           // one value in every row
	opCall
	opShift // its argument, missing where that would come from outside the data
)

type step struct {
	op       operation
	result   term.Type
	offset   int // row i takes its value from row i+offset
	field    int
	value    frame.Value
	function term.Function
	args     []int
	source   term.Term // for errors
	factor   term.Term
}

// Fields returns the columns that the program reads.
func (p *Program) Fields() []frame.Field { return p.fields }

// Field returns the index among Fields of the named column.
func (p *Program) Field(name string) int { return p.fieldIndex[name] }

// Type returns the type of a step's values.
func (p *Program) Type(step int) term.Type { return p.steps[step].result }

// Width returns the number of columns that all steps take together.
func (p *Program) Width() int { return p.width }

// ReadsOtherRows reports whether the program has a lag or a lead.
func (p *Program) ReadsOtherRows() bool { return p.before > 0 || p.after > 0 }

// Add compiles t, whose transforms must have learned, and returns its step.
// factor is the term that errors name: t, or one that contains it. A variable
// of unknown kind is taken as a number.
func (p *Program) Add(t, factor term.Term) (int, error) { return p.add(t, factor, 0) }

// AddArguments compiles the arguments of a call within factor.
func (p *Program) AddArguments(call, factor term.Term) ([]int, []term.Type, error) {
	return p.addArguments(call, factor, 0)
}

func (p *Program) add(t, factor term.Term, offset int) (int, error) {
	s := step{offset: offset, source: t, factor: factor}
	var identity string
	switch t := t.(type) {
	case term.VariableTerm:
		s.op, s.field = opColumn, p.field(t.Field(), frame.KindFloat)
		s.result, identity = TypeOf(p.fields[s.field].Kind), t.Field().Name
	case term.ConstantTerm:
		s.op, s.value, s.offset = opLiteral, t.Value(), 0
		s.result, identity = TypeOf(t.Value().Kind()), t.String()
	case term.ViewTerm:
		arg, err := p.add(t.Operands()[0], factor, offset-t.Shift())
		if err != nil || t.Shift() == 0 {
			return arg, err
		}
		s.op, s.args, s.result, s.offset = opShift, []int{arg}, p.Type(arg), offset-t.Shift()
		p.before, p.after = max(p.before, -s.offset), max(p.after, s.offset)
	case term.InteractionTerm:
		s.op, s.function = opCall, product{}
	case term.FunctionTerm:
		if t.Function() == nil {
			return 0, Blame(t, factor, undefined(t))
		}
		s.op, s.function, identity = opCall, t.Function(), term.Key(t)
		if t.Transform() != nil { // the same call may have learned from different data
			identity += fmt.Sprintf("%#v", t.Function())
		}
	default:
		return 0, Blame(t, factor, errors.New("this term has no values"))
	}
	if s.op == opCall {
		if err := p.resolveCall(&s); err != nil {
			return 0, err
		}
	}
	return p.intern(s, fmt.Sprint(s.op, s.offset, s.args)+identity), nil
}

func undefined(call term.FunctionTerm) error {
	if call.Transform() != nil {
		return errors.New("the transform has not learned from data; infer a schema for it")
	}
	return fmt.Errorf("the syntax %s(...) means nothing to this type of model", call.Callee())
}

func (p *Program) resolveCall(s *step) error {
	args, types, err := p.addArguments(s.source, s.factor, s.offset)
	if err != nil {
		return err
	}
	result, err := s.function.Result(types)
	switch {
	case err != nil:
	case result.Kind < frame.KindFloat || result.Kind > frame.KindText || result.Width < 1 || result.Width > 1 && !result.Kind.IsNumber():
		err = fmt.Errorf("a function cannot give %d columns of kind %v", result.Width, result.Kind)
	case result.Width > limits.BasisColumns:
		err = &limits.Error{What: "columns from one function", Limit: limits.BasisColumns, Remedy: "use a smaller basis"}
	}
	if err != nil {
		return Blame(s.source, s.factor, err)
	}
	s.args, s.result = args, result
	return nil
}

func (p *Program) addArguments(call, factor term.Term, offset int) (steps []int, types []term.Type, err error) {
	for _, arg := range call.Operands() {
		if Inspect(arg).Categorical {
			return nil, nil, Blame(call, factor, errors.New("a categorical factor cannot be an argument here; apply C last"))
		}
		s, err := p.add(arg, factor, offset)
		if err != nil {
			return nil, nil, err
		}
		steps, types = append(steps, s), append(types, p.Type(s))
	}
	return steps, types, nil
}

func (p *Program) intern(s step, identity string) int {
	i, known := p.stepIndex[identity]
	if !known {
		if p.stepIndex == nil {
			p.stepIndex = make(map[string]int)
		}
		i = len(p.steps)
		p.stepIndex[identity] = i
		p.steps = append(p.steps, s)
		p.width += s.result.Width
	}
	return i
}

func (p *Program) field(f frame.Field, byDefault frame.Kind) int {
	i, known := p.fieldIndex[f.Name]
	if !known {
		if p.fieldIndex == nil {
			p.fieldIndex = make(map[string]int)
		}
		if f.Kind == frame.KindUnknown {
			f.Kind = byDefault
		}
		i = len(p.fields)
		p.fieldIndex[f.Name] = i
		p.fields = append(p.fields, f)
	}
	return i
}

// TypeOf returns the type of the values of a column or a constant.
func TypeOf(kind frame.Kind) term.Type {
	switch kind {
	case frame.KindFactor:
		kind = frame.KindText
	case frame.KindUnknown:
		kind = frame.KindFloat
	}
	return term.Type{Kind: kind, Width: 1}
}

// Blame places err at part of a factor. A row that err already names is kept.
func Blame(part, factor term.Term, err error) *diag.Error {
	blamed := &diag.Error{Term: term.Name(factor), Origin: term.OriginOf(part), Err: err}
	if located, ok := err.(*diag.Error); ok {
		blamed.Row, blamed.Err = located.Row, located.Err
	}
	if fields := term.Variables(part); len(fields) == 1 {
		blamed.Column = fields[0].Name
	}
	if blamed.Origin.IsZero() {
		blamed.Origin = term.OriginOf(factor)
	}
	return blamed
}
