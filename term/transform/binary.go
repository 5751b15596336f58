package transform

import (
	"errors"
	"math"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// binary is a function of two numbers, folded over its arguments from the left.
type binary struct {
	name   string
	kind   kindRule
	kernel func(dst, a, b []float64)
	exact  bool // whether the last digit of an integer matters
}

// each makes a kernel of f, which is not called on a missing value.
func each(f func(a, b float64) float64) func(dst, a, b []float64) {
	return func(dst, a, b []float64) {
		for i, x := range a {
			if y := b[i]; math.IsNaN(x) || math.IsNaN(y) {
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
	err = errors.Join(err, kit.Numbers(f.name, args))
	kind := args[0].Kind
	for i := 1; i < len(args) && err == nil; i++ {
		kind, err = f.kind(kind, args[i].Kind)
	}
	return typeOf(kind, width), err
}

func (f binary) Eval(dst term.Block, args []term.Block) error {
	for j, column := range dst.Numbers {
		left, kind := columnOf(&args[0], j), args[0].Kind
		for k := range args {
			right := columnOf(&args[k], j)
			if f.exact && args[k].Kind == frame.KindInt {
				if err := checkExact(right); err != nil {
					return err
				}
			}
			if k == 0 {
				continue
			}
			f.kernel(column, left, right)
			if kind, _ = f.kind(kind, args[k].Kind); kind == frame.KindBool {
				for i, v := range column {
					column[i] = min(v, 1)
				}
			}
			left = column
		}
	}
	return nil
}

const largestExact = 1<<53 - 1

var errInexact = errors.New("an integer beyond 2^53 loses its last digits in an expression; compute this as a column")

func checkExact(integers []float64) error {
	for i, v := range integers {
		if math.Abs(v) > largestExact && !math.IsInf(v, 0) {
			return &diag.Error{Row: i + 1, Err: errInexact}
		}
	}
	return nil
}

// infix is a binary function that is written between its arguments.
type infix struct {
	binary
	precedence int
}

func (f infix) Precedence() int { return f.precedence }

// prefix is a unary function that is written before its argument.
type prefix struct{ unary }

func (prefix) Precedence() int { return prefixing }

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
			dst.Text[i], dst.Missing[i] = dst.Text[i]+text, dst.Missing[i] || arg.Missing[i]
		}
	}
	return nil
}
