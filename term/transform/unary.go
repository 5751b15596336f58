package transform

import (
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// unary is a function of one number, applied to each column of its argument.
type unary struct {
	identity.Builtin
	name  string
	kind  kindRule
	value func(x float64) float64
	rate  func(x, dx float64) float64 // of the value, when x changes at the rate dx; nil for steps
}

// smooth returns the call of a function that gives floats and has the given slope.
func smooth(name string, x term.Term, value, slope func(x float64) float64) term.Term {
	return term.Call(unary{name: name, kind: alwaysFloat, value: value, rate: chained(slope)}, x)
}

// stepped returns the call of a function that moves in steps.
func stepped(name string, kind kindRule, x term.Term, value func(x float64) float64) term.Term {
	return term.Call(unary{name: name, kind: kind, value: value}, x)
}

// chained applies the chain rule to a slope.
func chained(slope func(x float64) float64) func(x, dx float64) float64 {
	return func(x, dx float64) float64 { return kit.Chain(slope(x), dx) }
}

func (u unary) Name() string     { return u.name }
func (unary) Parameters() string { return "" }

func (u unary) Result(args []term.Type) (term.Type, error) {
	if err := kit.OneNumeric(u.name, args); err != nil {
		return term.Type{}, err
	}
	kind, err := u.kind(args[0].Kind, args[0].Kind)
	return typeOf(kind, args[0].Width), err
}

func (u unary) Eval(dst term.Block, args []term.Block) error {
	for j, column := range dst.Numbers {
		for i, x := range args[0].Numbers[j] {
			column[i] = u.value(x)
		}
	}
	return nil
}

func (u unary) Derivative(varying []bool) (term.Function, error) {
	if u.rate == nil {
		return nil, kit.ErrSteps
	}
	return kit.Derivative(u, varying, func(dst term.Block, args, rates []term.Block) error {
		for j, column := range dst.Numbers {
			for i, x := range args[0].Numbers[j] {
				column[i] = u.rate(x, rates[0].Numbers[j][i])
			}
		}
		return nil
	})
}

// prefix is a unary function that is written before its argument.
type prefix struct{ unary }

func (prefix) Precedence() int { return prefixPrecedence }

// numberTest asks whether a value is missing or infinite.
type numberTest struct {
	unary
	takesText bool // of which it tells whether it is missing
}

func newNumberTest(name string, holds func(x float64) bool) numberTest {
	value := func(x float64) float64 { return truth(holds(x)) }
	return numberTest{unary: unary{name: name, kind: alwaysBool, value: value}}
}

func (f numberTest) Result(args []term.Type) (term.Type, error) {
	if f.takesText && len(args) == 1 && args[0].Kind == frame.KindText {
		return typeOf(frame.KindBool, 1), nil
	}
	return f.unary.Result(args)
}

func (f numberTest) Eval(dst term.Block, args []term.Block) error {
	if args[0].Kind != frame.KindText {
		return f.unary.Eval(dst, args)
	}
	for i, missing := range args[0].Missing {
		dst.Numbers[0][i] = truth(missing)
	}
	return nil
}

// Derivative gives none, since a small change leaves a number a number.
func (numberTest) Derivative([]bool) (term.Function, error) { return nil, nil }
