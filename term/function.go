package term

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// FunctionTerm is a call on other terms: of a [Function], of a [Transform],
// or of a model's own syntax.
type FunctionTerm struct {
	node
	callee    string
	function  Function
	transform Transform
}

// Call returns the [FunctionTerm] f(args...).
//
// An argument is a factor, a constant, or an interaction, which stands for
// the product of its factors. The combinators drop repeats, so that Sum(x, x),
// Interact(x, x) and Power(x, 2) are all x: package transform has arithmetic.
func Call(f Function, args ...Term) Term {
	if f == nil {
		return Invalid(errors.New("the function is nil"))
	}
	return FunctionTerm{callee: f.Name(), function: f}.withOperands(args)
}

// Stateful is [Call] for a transform.
func Stateful(t Transform, args ...Term) Term {
	if t == nil {
		return Invalid(errors.New("the transform is nil"))
	}
	return FunctionTerm{callee: t.Name(), transform: t}.withOperands(args)
}

// Syntax returns a call that means nothing until a model type rewrites it;
// see package traits. Its arguments may be any terms.
func Syntax(name string, args ...Term) Term { return FunctionTerm{callee: name}.withOperands(args) }

// withOperands returns t with the given arguments.
func (t FunctionTerm) withOperands(args []Term) Term {
	if err := firstError(args...); err != nil {
		return Invalid(err)
	}
	args = slices.Clone(args)
	if !t.IsSyntax() {
		if len(args) == 0 {
			return Invalid(errors.New(t.callee + " needs an argument"))
		}
		for i := range args {
			args[i] = asArgument(args[i])
		}
		if err := firstError(args...); err != nil {
			return Invalid(err)
		}
	}
	parameters, identity := t.describeCallee()
	n, err := newNode(t.render(args, parameters), args, identity)
	if err != nil {
		return Invalid(err)
	}
	n.origin = t.origin
	t.node = n
	return t
}

// asArgument returns t as the operand of a function or a view, which takes
// its values and not its coding.
func asArgument(t Term) Term {
	if concrete, ok := t.(Concrete); ok {
		t = concrete.Source()
	}
	switch builtin(t).(type) {
	case ConstantTerm, VariableTerm, FunctionTerm, ViewTerm:
		return t
	case InteractionTerm:
		factors := t.Operands()
		for i := range factors {
			factors[i] = asArgument(factors[i])
		}
		return Interact(factors...)
	case GroupTerm:
		return invalidAt(t, errGroupMisplaced)
	case othersTerm, deferredTerm:
		return Invalid(errOthersMisplaced)
	case SumTerm, MatrixTerm:
		return invalidAt(t, errors.New("a sum of terms cannot be an argument; to add numbers, use transform.Add"))
	}
	return invalidAt(t, errors.New("this term has no values, so it cannot be an argument"))
}

// describeCallee returns the parameters to show, and a string that tells the
// callee from others of its name.
func (t FunctionTerm) describeCallee() (parameters, identity string) {
	var callee interface{ Name() string } = t.function
	if t.transform != nil {
		callee = t.transform
	}
	switch callee := callee.(type) {
	case nil:
		return "", "syntax"
	case Parameterized:
		return callee.Parameters(), fmt.Sprintf("%T", callee)
	case fmt.Stringer:
		return "", fmt.Sprintf("%T %v", callee, callee)
	}
	return "", fmt.Sprintf("%#v", callee)
}

func (t FunctionTerm) render(args []Term, parameters string) string {
	names := make([]string, len(args))
	for i, arg := range args {
		names[i] = argumentName(arg)
	}
	operator, infix := t.function.(Operator)
	if !infix || t.transform != nil {
		if parameters != "" {
			names = append(names, parameters)
		}
		return t.callee + "(" + strings.Join(names, ", ") + ")"
	}
	for i, arg := range args {
		if needsParentheses(operator, arg, i == 0 && len(args) > 1) {
			names[i] = "(" + names[i] + ")"
		}
	}
	if len(args) == 1 {
		return t.callee + names[0]
	}
	return strings.Join(names, " "+t.callee+" ")
}

func needsParentheses(outer Operator, arg Term, leftmost bool) bool {
	switch arg := arg.(type) {
	case InteractionTerm:
		return true
	case ConstantTerm:
		return leftmost && arg.value.Float() < 0
	case FunctionTerm:
		inner, infix := arg.function.(Operator)
		if infix && inner.Precedence() == outer.Precedence() {
			return !leftmost || !strings.Contains("+-*/", outer.Name())
		}
		return infix && inner.Precedence() < outer.Precedence()
	}
	return false
}

// Callee returns the name of what is called.
func (t FunctionTerm) Callee() string { return t.callee }

// Function returns the function that computes the term. It is nil for a
// transform that has not yet learned, and for [Syntax].
func (t FunctionTerm) Function() Function { return t.function }

// Transform returns the transform of a [Stateful] call, and otherwise nil.
func (t FunctionTerm) Transform() Transform { return t.transform }

// IsSyntax reports whether t was made by [Syntax].
func (t FunctionTerm) IsSyntax() bool { return t.function == nil && t.transform == nil }

// WithState returns a [Stateful] call with what its transform has learned,
// as a ready term for schema.Use needs. Any other call is returned as it is.
func (t FunctionTerm) WithState(learned Function) FunctionTerm {
	if t.transform != nil {
		t.function = learned
	}
	return t
}

// String shows the call as a function of its variables: "(a,b)->log(a + b)".
func (t FunctionTerm) String() string { return lambda(t) }

// Operands returns the arguments.
func (t FunctionTerm) Operands() []Term { return slices.Clone(t.operands) }

func lambda(t Term) string {
	var names []string
	for _, field := range Variables(t) {
		names = append(names, field.Name)
	}
	return "(" + strings.Join(names, ",") + ")->" + Name(t)
}
