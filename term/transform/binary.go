package transform

import (
	"errors"
	"math"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// binary is a function of two numbers, folded over its arguments from the left.
type binary struct {
	identity.Builtin
	name   string
	kind   kindRule
	kernel func(dst, a, b []float64)
	exact  bool // whether the last digit of an integer matters

	// rate is that of the result, when a and b change at the rates da and db.
	// It is nil for a function that moves in steps.
	rate func(a, b, da, db float64) float64
}

// rowByRow makes a kernel of f, which is not called on a missing value.
func rowByRow(f func(a, b float64) float64) func(dst, a, b []float64) {
	return func(dst, a, b []float64) {
		for i, x := range a {
			y := b[i]
			if math.IsNaN(x) || math.IsNaN(y) {
				dst[i] = math.NaN()
			} else {
				dst[i] = f(x, y)
			}
		}
	}
}

func (f binary) Name() string     { return f.name }
func (binary) Parameters() string { return "" }

func (f binary) Result(args []term.Type) (term.Type, error) {
	if len(args) < 2 {
		return term.Type{}, kit.Arity(f.name, args, 2)
	}
	width, err := commonWidth(args)
	if err := errors.Join(err, kit.Numbers(f.name, args)); err != nil {
		return term.Type{}, err
	}
	kind := args[0].Kind
	for _, arg := range args[1:] {
		if kind, err = f.kind(kind, arg.Kind); err != nil {
			return term.Type{}, err
		}
	}
	return typeOf(kind, width), nil
}

func (f binary) Eval(dst term.Block, args []term.Block) error {
	if f.exact {
		for k := range args {
			if err := checkExact(&args[k]); err != nil {
				return err
			}
		}
	}
	for j, column := range dst.Numbers {
		left := columnOf(&args[0], j)
		kind := args[0].Kind
		for k := 1; k < len(args); k++ {
			f.kernel(column, left, columnOf(&args[k], j))
			left = column
			kind, _ = f.kind(kind, args[k].Kind) // Result has vouched for the kinds
			if kind == frame.KindBool {
				capAtTrue(column)
			}
		}
	}
	return nil
}

// capAtTrue makes the sum of two Booleans their "or".
func capAtTrue(column []float64) {
	for i, v := range column {
		column[i] = min(v, 1)
	}
}

func (f binary) Derivative(varying []bool) (term.Function, error) {
	if f.rate == nil {
		return nil, kit.ErrSteps
	}
	return kit.Derivative(f, varying, func(dst term.Block, args, rates []term.Block) error {
		for j, column := range dst.Numbers {
			for i := range column {
				column[i] = rateAt(&rates[0], i, j)
			}
			// Only a sum has more than two arguments, and its rate ignores their values.
			for k := 1; k < len(args); k++ {
				left, right := columnOf(&args[k-1], j), columnOf(&args[k], j)
				for i := range column {
					column[i] = f.rate(left[i], right[i], column[i], rateAt(&rates[k], i, j))
				}
			}
		}
		return nil
	})
}

// The precedences of operators, as in Python.
const (
	comparisonPrecedence = iota
	orPrecedence
	andPrecedence
	sumPrecedence
	productPrecedence
	prefixPrecedence
	powerPrecedence
)

// infix is a binary function that is written between its arguments.
type infix struct {
	binary
	precedence int
}

func (f infix) Precedence() int { return f.precedence }

// addition is the + of numbers, or of text.
type addition struct{ infix }

func (f addition) Result(args []term.Type) (term.Type, error) {
	texts := 0
	for _, arg := range args {
		if arg.Kind == frame.KindText {
			texts++
		}
	}
	switch {
	case texts == 0:
		return f.infix.Result(args)
	case texts < len(args):
		return term.Type{}, errors.New("text cannot be added to a number")
	}
	return args[0], nil
}

func (f addition) Eval(dst term.Block, args []term.Block) error {
	if dst.Kind != frame.KindText {
		return f.infix.Eval(dst, args)
	}
	copy(dst.Text, args[0].Text)
	copy(dst.Missing, args[0].Missing)
	for _, arg := range args[1:] {
		for i, text := range arg.Text {
			dst.Text[i] += text
			dst.Missing[i] = dst.Missing[i] || arg.Missing[i]
		}
	}
	return nil
}
