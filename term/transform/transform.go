// Package transform holds the built-in functions of terms: arithmetic,
// comparisons, numpy's element-wise functions, dates, R's functions for
// factors, and the transforms that learn from data.
//
// Each constructor returns a factor, for use in a formula or as an argument:
//
//	transform.Log(transform.Add(term.Const(1), term.Var("a"), term.Var("b")))
//
// A missing argument gives a missing result, as does one outside a function's
// domain. Element-wise functions apply to each column of a basis.
//
// Kinds follow numpy, since they decide how levels are named and whether a
// result is categorical: integers stay integers where they can, a comparison
// is Boolean, and the sum or product of two Booleans is their "or" or "and".
//
// Every function here is [term.Differentiable], though one that moves in steps
// answers with an error. At a corner, as of [Abs] or [Maximum], the derivative
// is the one on the side to which the argument moves.
package transform

import (
	"errors"
	"fmt"
	"math"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// kindRule gives the kind of a result from those of two numeric arguments.
// A function of one argument passes its kind twice.
type kindRule func(a, b frame.Kind) (frame.Kind, error)

func alwaysFloat(_, _ frame.Kind) (frame.Kind, error) { return frame.KindFloat, nil }
func alwaysBool(_, _ frame.Kind) (frame.Kind, error)  { return frame.KindBool, nil }

// wholeIfWhole gives an integer unless an argument is a float.
func wholeIfWhole(a, b frame.Kind) (frame.Kind, error) {
	if a == frame.KindFloat || b == frame.KindFloat {
		return frame.KindFloat, nil
	}
	return frame.KindInt, nil
}

// sameKind is wholeIfWhole, except that two Booleans give a Boolean.
func sameKind(a, b frame.Kind) (frame.Kind, error) {
	if a == b {
		return a, nil
	}
	return wholeIfWhole(a, b)
}

// typeOf returns the type of a result. Several columns of Booleans become
// integers, since they cannot be the levels of one factor.
func typeOf(kind frame.Kind, width int) term.Type {
	if kind == frame.KindBool && width > 1 {
		kind = frame.KindInt
	}
	return term.Type{Kind: kind, Width: width}
}

// commonWidth returns the width of an element-wise result: a single column
// goes with each of several.
func commonWidth(args []term.Type) (int, error) {
	width := 1
	for _, arg := range args {
		if arg.Width > 1 && width > 1 && arg.Width != width {
			return 0, fmt.Errorf("the arguments have %d and %d columns", width, arg.Width)
		}
		width = max(width, arg.Width)
	}
	return width, nil
}

// columnOf returns the column of an argument that goes with column j of the result.
func columnOf(arg *term.Block, j int) []float64 { return arg.Numbers[min(j, arg.Width-1)] }

// rateAt returns the rate at which an argument changes, in row i and for column
// j of the result. That of a constant argument, which is the zero Block, is 0.
func rateAt(rate *term.Block, i, j int) float64 {
	if rate.Width == 0 {
		return 0
	}
	return columnOf(rate, j)[i]
}

// isMissing reports whether an argument of one column is missing in row i.
func isMissing(arg *term.Block, i int) bool {
	if arg.Kind == frame.KindText {
		return arg.Missing[i]
	}
	return math.IsNaN(arg.Numbers[0][i])
}

// truth returns a Boolean as a block holds it.
func truth(b bool) float64 { return frame.Bool(b).Float() }

// stepwise is embedded by the functions that move in steps.
type stepwise struct{}

func (stepwise) Derivative([]bool) (term.Function, error) { return nil, kit.ErrSteps }

// largestExact is the greatest integer that no other shares a float64 with.
const largestExact = 1<<53 - 1

var errInexact = errors.New("an integer beyond 2^53 loses its last digits in an expression; compute this as a column")

// checkExact blames the first integer of a block that may have been rounded.
func checkExact(arg *term.Block) error {
	if arg.Kind != frame.KindInt {
		return nil
	}
	for _, column := range arg.Numbers {
		for i, v := range column {
			if math.Abs(v) > largestExact && !math.IsInf(v, 0) {
				return kit.AtRow(i, errInexact)
			}
		}
	}
	return nil
}

// argumentName returns a term as it is written inside a call.
func argumentName(t term.Term) string {
	if concrete, ok := t.(term.Concrete); ok {
		t = concrete.Source()
	}
	if variable, ok := t.(term.VariableTerm); ok {
		return spell.Name(variable.Field().Name)
	}
	return term.Name(t)
}

// spelled returns a valid term under the name that a formula string gives it.
func spelled(name string, t term.Term) term.Term {
	if term.Err(t) != nil {
		return t
	}
	return term.Spelled(name, t)
}
