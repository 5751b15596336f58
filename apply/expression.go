package apply

import (
	"fmt"
	"strings"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/codings"
	"github.com/termwise/termwise/term"
)

// This file saves and loads the source of a factor.

func saveExpression(t term.Term) (saved savedExpression, err error) {
	switch t := t.(type) {
	case term.VariableTerm:
		saved = savedExpression{Op: opVariable, Name: t.Field().Name, Kind: t.Field().Kind}
	case term.ConstantTerm:
		saved = savedExpression{Op: opConstant, Value: t.Value()}
	case term.InteractionTerm:
		saved.Op = opProduct
	case term.GroupTerm:
		saved.Op = opGroup
	case term.ViewTerm:
		saved = saveView(t)
	case term.FunctionTerm:
		saved, err = saveCall(t)
	default:
		err = fmt.Errorf("a term of type %T cannot be saved", t)
	}
	if err != nil {
		return saved, err
	}
	for _, operand := range t.Operands() {
		arg, err := saveExpression(operand)
		if err != nil {
			return saved, err
		}
		saved.Args = append(saved.Args, arg)
	}
	return saved, nil
}

func saveView(t term.ViewTerm) savedExpression {
	coding, levels, categorical := t.Categorical()
	_, time := t.Panel()
	saved := savedExpression{
		Op:     opShift,
		Label:  term.Name(t),
		Named:  t.IsNamed(),
		Rows:   t.Shift(),
		Timed:  time != nil,
		Coding: codings.Save(coding),
		Levels: levels,
		First:  t.First(),
	}
	if categorical {
		saved.Op = opCategorical
	}
	return saved
}

func (l *loader) expression(saved savedExpression) term.Term {
	args := make([]term.Term, len(saved.Args))
	for i, arg := range saved.Args {
		args[i] = l.expression(arg)
	}
	switch op := saved.Op; {
	case op == opVariable:
		return l.variable(saved.Name, saved.Kind)
	case op == opConstant:
		return term.Literal(saved.Value)
	case op == opProduct:
		return term.Interact(keepApart(args)...)
	case op == opGroup:
		return term.Group(args...)
	case op == opShift && (len(args) > 1 || len(args) == 1 && !saved.Timed), op == opCategorical && len(args) == 1:
		return loadView(saved, args[0], args[1:])
	case op == opFunction:
		return l.call(saved, args)
	case op == opTransform:
		return l.statefulCall(saved, args)
	}
	return term.Invalid(fmt.Errorf("unknown operation %q on %d arguments", saved.Op, len(args)))
}

func loadView(saved savedExpression, operand term.Term, panel []term.Term) term.Term {
	var view term.Term
	switch {
	case saved.Op == opShift && saved.Timed:
		last := len(panel) - 1
		view = term.ShiftWithin(operand, saved.Rows, panel[:last], panel[last])
	case saved.Op == opShift:
		view = term.ShiftWithin(operand, saved.Rows, panel, nil)
	case saved.First.IsMissing():
		view = term.C(operand, saved.Coding.Load(), saved.Levels...)
	default:
		view = term.Relevel(operand, saved.First)
	}
	switch {
	case saved.Named:
		return term.Named(saved.Label, view)
	case saved.Label != "":
		return term.Spelled(saved.Label, view)
	}
	return view
}

// Version 1 kept the name of each factor, but no name inside it, and not the
// arguments of C. The rest of this file makes up for that.

// keepApart names the factors of a product that look alike without their names,
// since an interaction would take them for one.
func keepApart(factors []term.Term) []term.Term {
	seen := make(map[string]bool)
	for i, factor := range factors {
		key := term.Key(factor)
		if seen[key] {
			factors[i] = term.Named(fmt.Sprintf("%s #%d", term.Name(factor), i+1), factor)
		}
		seen[key] = true
	}
	return factors
}

// withSavedName returns the source of a factor under the factor's name.
func withSavedName(source term.Term, saved savedFactor) term.Term {
	// A product or a constant is a factor only inside a view, even under its own name.
	needsView := saved.Value.Op == opProduct || saved.Value.Op == opConstant
	if !needsView && (term.Err(source) != nil || term.Name(source) == saved.Name) {
		return source
	}
	if saved.Value.Op == opCategorical {
		source = withSpelledCoding(source, saved.Name, saved.Levels)
	}
	if strings.ContainsAny(saved.Name, "( ") {
		return term.Spelled(saved.Name, source)
	}
	return term.Named(saved.Name, source)
}

// withSpelledCoding returns C(x) with the coding and the levels that a name such
// as "C(x, Sum, levels=[1, 2])" shows.
func withSpelledCoding(view term.Term, name string, levels []frame.Value) term.Term {
	arguments, found := strings.CutPrefix(name, strings.TrimSuffix(term.Name(view), ")"))
	if !found {
		return view
	}
	spelling, _, listed := strings.Cut(strings.TrimSuffix(arguments, ")"), ", levels=")
	if !listed {
		levels = nil
	}
	var coding *codings.Saved
	if spelling != "" {
		coding = &codings.Saved{Spelling: strings.TrimPrefix(spelling, ", ")}
	}
	return term.C(view.Operands()[0], coding.Load(), levels...)
}
