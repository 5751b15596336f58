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
	"reflect"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// Program is a list of steps, each using only earlier ones. The zero value is empty.
type Program struct {
	fields        []frame.Field
	fieldIndex    map[string]int
	steps         []step
	stepIndex     map[stepKey][]int
	before, after int     // rows that shifts reach to
	width         int     // of all steps together
	panels        *panels // or nil
}

type operation uint8

const (
	opColumn  operation = iota
	opLiteral           // one value in every row
	opCall
	opShift // its argument, missing where that would come from outside the data
	opPanel // a lag or a lead within units
)

type step struct {
	op       operation
	result   term.Type
	offset   int // row i takes its value from row i+offset
	field    int // of opColumn; for opPanel, which of the panel shifts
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
func (p *Program) ReadsOtherRows() bool { return p.before > 0 || p.after > 0 || p.panels != nil }

// Add compiles t, whose transforms must have learned, and returns its step.
// factor is the term that errors name: t, or one that contains it. A variable
// of unknown kind is taken as a number.
func (p *Program) Add(t, factor term.Term) (int, error) { return p.add(t, factor, 0) }

// AddArguments compiles the arguments of a call within factor.
func (p *Program) AddArguments(call, factor term.Term) ([]int, []term.Type, error) {
	return p.addArguments(call, factor, 0)
}

// add compiles t so that row i takes its value from row i+offset.
func (p *Program) add(t, factor term.Term, offset int) (int, error) {
	s := step{offset: offset, source: t, factor: factor}
	switch t := t.(type) {
	case term.VariableTerm:
		s.op = opColumn
		s.field = p.field(t.Field(), frame.KindFloat)
		s.result = TypeOf(p.fields[s.field].Kind)
	case term.ConstantTerm:
		s.op = opLiteral
		s.value = t.Value()
		s.offset = 0
		s.result = TypeOf(t.Value().Kind())
	case term.ViewTerm:
		if len(t.Operands()) > 1 {
			if err := p.addPanelShift(&s, t); err != nil {
				return 0, err
			}
			break
		}
		s.offset -= t.Shift()
		arg, err := p.add(t.Operands()[0], factor, s.offset)
		if err != nil || t.Shift() == 0 {
			return arg, err
		}
		s.op = opShift
		s.args = []int{arg}
		s.result = p.Type(arg)
		p.before = max(p.before, -s.offset)
		p.after = max(p.after, s.offset)
	case term.InteractionTerm:
		s.op = opCall
		s.function = product{}
	case term.FunctionTerm:
		if t.Function() == nil {
			return 0, Blame(t, factor, undefined(t))
		}
		s.op = opCall
		s.function = t.Function()
	default:
		return 0, Blame(t, factor, errors.New("this term has no values"))
	}
	if s.op == opCall {
		if err := p.resolveCall(&s); err != nil {
			return 0, err
		}
	}
	return p.intern(s), nil
}

// undefined explains a call that has no function.
func undefined(call term.FunctionTerm) error {
	if call.Transform() != nil {
		return errors.New("the transform has not learned from data; infer a schema for it")
	}
	return modeltype.Unclaimed(call)
}

// resolveCall compiles the arguments of a call, and finds the type of its result.
func (p *Program) resolveCall(s *step) error {
	args, types, err := p.addArguments(s.source, s.factor, s.offset)
	if err != nil {
		return err
	}
	s.args = args
	s.result, err = s.function.Result(types)
	if err == nil {
		err = checkResult(s.result)
	}
	if err != nil {
		return Blame(s.source, s.factor, err)
	}
	return nil
}

// checkResult refuses a type that no function may give.
func checkResult(result term.Type) error {
	knownKind := frame.KindFloat <= result.Kind && result.Kind <= frame.KindText
	switch {
	case !knownKind || result.Width < 1 || result.Width > 1 && !result.Kind.IsNumber():
		return fmt.Errorf("a function cannot give %d columns of kind %v", result.Width, result.Kind)
	case result.Width > limits.BasisColumns:
		return &limits.Error{What: "columns from one function", Limit: limits.BasisColumns, Remedy: "use a smaller basis"}
	}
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
		steps = append(steps, s)
		types = append(types, p.Type(s))
	}
	return steps, types, nil
}

// stepKey is the same for steps that compute the same, if their functions do.
type stepKey struct {
	op     operation
	offset int
	field  int
	args   string
	value  frame.Value
	term   string // its key, unless the rest says all
}

// intern returns an earlier step that computes what s does, or else adds s.
func (p *Program) intern(s step) int {
	key := stepKey{op: s.op, offset: s.offset, field: s.field, args: fmt.Sprint(s.args), value: s.value}
	switch s.source.(type) {
	case term.VariableTerm, term.FunctionTerm:
		key.term = term.Key(s.source)
	}
	for _, i := range p.stepIndex[key] {
		if sameFunction(p.steps[i], s) {
			return i
		}
	}
	if p.stepIndex == nil {
		p.stepIndex = make(map[stepKey][]int)
	}
	p.stepIndex[key] = append(p.stepIndex[key], len(p.steps))
	p.steps = append(p.steps, s)
	p.width += s.result.Width
	return len(p.steps) - 1
}

// sameFunction reports whether two steps of one key are sure to compute the
// same. Equal terms need not: a transform may have learned from other data, and
// two closures may have one name.
func sameFunction(a, b step) bool {
	call, isCall := a.source.(term.FunctionTerm)
	switch {
	case !isCall:
		return true
	case call.Transform() != nil:
		return reflect.DeepEqual(a.function, b.function)
	}
	return identity.SameCode(a.function, b.function)
}

// field returns the index of a column, which it adds if it is new.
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
		blamed.Row = located.Row
		blamed.Err = located.Err
	}
	if fields := term.Variables(part); len(fields) == 1 {
		blamed.Column = fields[0].Name
	}
	if blamed.Origin.IsZero() {
		blamed.Origin = term.OriginOf(factor)
	}
	return blamed
}
