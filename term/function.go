package term

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/internal/idiom/identity"
)

// FunctionTerm is a call on other terms: of a [Function], of a [Transform],
// or of a model's own syntax.
type FunctionTerm struct {
	node
	callee    *callee
	function  Function // of a transform, what it has learned
	transform Transform
}

// callee is what is worked out once of the code that a term calls.
type callee struct {
	name        string
	description identity.Description
	plain       Function // unless it is a transform or syntax
	behaviour   behaviour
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
	c := &callee{name: f.Name(), description: identity.Describe(f), plain: f}
	return FunctionTerm{callee: c, function: f}.withOperands(args)
}

// Stateful is [Call] for a transform.
func Stateful(t Transform, args ...Term) Term {
	if t == nil {
		return Invalid(errors.New("the transform is nil"))
	}
	c := &callee{name: t.Name(), description: identity.Describe(t)}
	return FunctionTerm{callee: c, transform: t}.withOperands(args)
}

// Syntax returns a call that means nothing until a model type rewrites it;
// see package traits. Its arguments may be any terms.
func Syntax(name string, args ...Term) Term {
	return FunctionTerm{callee: &callee{name: name}}.withOperands(args)
}

// withOperands returns t with the given arguments.
func (t FunctionTerm) withOperands(args []Term) Term {
	if err := firstError(args...); err != nil {
		return Invalid(err)
	}
	args = slices.Clone(args)
	if !t.IsSyntax() {
		if len(args) == 0 {
			return Invalid(errors.New(t.Callee() + " needs an argument"))
		}
		for i := range args {
			args[i] = asArgument(args[i])
		}
		if err := firstError(args...); err != nil {
			return Invalid(err)
		}
	}
	n, err := newNode(t.render(args), args, t.calleeKey())
	if err != nil {
		return Invalid(err)
	}
	n.origin = t.origin
	n.usersCode = n.usersCode || !t.IsSyntax() && !t.callee.description.Builtin
	t.node = n
	return t
}

// calleeKey returns the part of the key that does not depend on the arguments.
func (t FunctionTerm) calleeKey() string {
	kind := "function"
	if t.IsSyntax() {
		kind = "syntax"
	} else if t.transform != nil {
		kind = "transform"
	}
	d := t.callee.description
	return digest([]string{kind, t.callee.name, strconv.FormatBool(d.Builtin), d.Parameters, d.Fields})
}

// asArgument returns t as the operand of a function or a view, which takes
// its values and not its coding.
func asArgument(t Term) Term {
	t = withoutLearning(t)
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

// render returns the name that t has with the given arguments.
func (t FunctionTerm) render(args []Term) string {
	names := make([]string, len(args))
	for i, arg := range args {
		names[i] = argumentName(arg)
	}
	operator, isOperator := t.operator()
	if !isOperator {
		if parameters := t.callee.description.Parameters; parameters != "" {
			names = append(names, parameters)
		}
		return t.Callee() + "(" + strings.Join(names, ", ") + ")"
	}
	for i, arg := range args {
		if needsParentheses(operator, arg, i == 0 && len(args) > 1) {
			names[i] = "(" + names[i] + ")"
		}
	}
	if len(args) == 1 {
		return t.Callee() + names[0]
	}
	return strings.Join(names, " "+t.Callee()+" ")
}

// operator returns the [Operator] that t calls, if it calls one.
func (t FunctionTerm) operator() (Operator, bool) {
	operator, ok := t.function.(Operator)
	return operator, ok && t.transform == nil
}

// needsParentheses reports whether arg needs them as an operand of outer.
// leftmost says that it stands before the operator.
func needsParentheses(outer Operator, arg Term, leftmost bool) bool {
	switch arg := arg.(type) {
	case InteractionTerm:
		return true
	case ConstantTerm:
		return leftmost && arg.value.Float() < 0
	case FunctionTerm:
		inner, isOperator := arg.operator()
		if !isOperator {
			return false
		}
		if inner.Precedence() == outer.Precedence() {
			groupsFromLeft := strings.Contains("+-*/", outer.Name())
			return !leftmost || !groupsFromLeft
		}
		return inner.Precedence() < outer.Precedence()
	}
	return false
}

// Callee returns the name of what is called.
func (t FunctionTerm) Callee() string {
	if t.callee == nil {
		return ""
	}
	return t.callee.name
}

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

// lambda shows t as a function of its variables.
func lambda(t Term) string {
	var names []string
	for _, field := range Variables(t) {
		names = append(names, field.Name)
	}
	return "(" + strings.Join(names, ",") + ")->" + Name(t)
}
