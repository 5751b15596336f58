package transform

import (
	"errors"
	"fmt"
	"math"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// And returns a & b, for two Booleans or, bit by bit, two integers.
func And(a, b term.Term) term.Term {
	return term.Call(newLogical("&", andPrecedence, func(a, b int64) int64 { return a & b }), a, b)
}

// Or returns a | b, for two Booleans or, bit by bit, two integers.
func Or(a, b term.Term) term.Term {
	return term.Call(newLogical("|", orPrecedence, func(a, b int64) int64 { return a | b }), a, b)
}

// logical is an operator on bits.
type logical struct{ infix }

func newLogical(name string, precedence int, onBits func(a, b int64) int64) logical {
	onFloats := func(a, b float64) float64 { return float64(onBits(int64(a), int64(b))) }
	return logical{infix{binary{name: name, kind: bitwise, kernel: rowByRow(onFloats), exact: true}, precedence}}
}

func (f logical) Eval(dst term.Block, args []term.Block) error {
	if err := checkWhole(args); err != nil {
		return err
	}
	return f.infix.Eval(dst, args)
}

func bitwise(a, b frame.Kind) (frame.Kind, error) {
	if a != b || a == frame.KindFloat {
		return 0, errors.New("& | and ~ need Booleans, or integers; put comparisons in parentheses")
	}
	return a, nil
}

// checkWhole refuses a fraction, which new data may have in a column that was
// learned as integers.
func checkWhole(args []term.Block) error {
	for _, arg := range args {
		if arg.Kind != frame.KindInt {
			continue
		}
		for _, column := range arg.Numbers {
			for i, v := range column {
				if math.IsInf(v, 0) || v != math.Trunc(v) && !math.IsNaN(v) {
					return kit.AtRow(i, fmt.Errorf("%v is not an integer, so it has no bits", v))
				}
			}
		}
	}
	return nil
}

// Not returns ~x: the opposite of a Boolean, or an integer with its bits flipped.
func Not(x term.Term) term.Term {
	flipBits := func(x float64) float64 { return -1 - x }
	return term.Call(complement{prefix{unary{name: "~", kind: bitwise, value: flipBits}}}, x)
}

type complement struct{ prefix }

func (f complement) Eval(dst term.Block, args []term.Block) error {
	if err := checkWhole(args); err != nil {
		return err
	}
	if dst.Kind == frame.KindBool {
		f.value = func(x float64) float64 { return 1 - x }
	}
	return f.prefix.Eval(dst, args)
}

// Where returns a in the rows where condition is true or non-zero, and b in
// the others. The one that is not chosen may be missing.
func Where(condition, a, b term.Term) term.Term { return term.Call(choice{}, condition, a, b) }

type choice struct{ identity.Builtin }

func (choice) Name() string { return "where" }

func (choice) Result(args []term.Type) (term.Type, error) {
	if err := kit.Arity("where", args, 3); err != nil {
		return term.Type{}, err
	}
	condition, a, b := args[0], args[1], args[2]
	width, err := commonWidth(args)
	switch {
	case condition.Kind.IsText():
		err = errors.New("the condition of where cannot be text")
	case a.Kind.IsText() != b.Kind.IsText() || a.Kind.IsText() && width > 1:
		err = errors.New("where cannot choose between text and numbers")
	}
	kind, _ := sameKind(a.Kind, b.Kind)
	return typeOf(kind, width), err
}

// branch returns the index of the argument that a condition chooses.
func branch(condition float64) int {
	if condition != 0 {
		return 1
	}
	return 2
}

func (choice) Eval(dst term.Block, args []term.Block) error {
	for i := range dst.Text {
		condition := args[0].Numbers[0][i]
		chosen := &args[branch(condition)]
		dst.Text[i] = chosen.Text[i]
		dst.Missing[i] = chosen.Missing[i] || math.IsNaN(condition)
	}
	for j, column := range dst.Numbers {
		for i, condition := range columnOf(&args[0], j) {
			if math.IsNaN(condition) {
				column[i] = math.NaN()
			} else {
				column[i] = columnOf(&args[branch(condition)], j)[i]
			}
		}
	}
	return nil
}

func (f choice) Derivative(varying []bool) (term.Function, error) {
	if varying[0] {
		return nil, kit.ErrSteps
	}
	return kit.Derivative(f, varying, func(dst term.Block, args, rates []term.Block) error {
		for j, column := range dst.Numbers {
			for i, condition := range columnOf(&args[0], j) {
				column[i] = rateAt(&rates[branch(condition)], i, j)
			}
		}
		return nil
	})
}
