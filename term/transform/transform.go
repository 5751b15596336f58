// Package transform holds the built-in functions of terms: arithmetic,
// comparisons, numpy's element-wise functions, and the transforms that learn
// from data.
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
package transform

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// kindRule gives the kind of a result from those of two numeric arguments.
type kindRule func(a, b frame.Kind) (frame.Kind, error)

func alwaysFloat(_, _ frame.Kind) (frame.Kind, error) { return frame.KindFloat, nil }
func alwaysBool(_, _ frame.Kind) (frame.Kind, error)  { return frame.KindBool, nil }

func wholeIfWhole(a, b frame.Kind) (frame.Kind, error) {
	if a == frame.KindFloat || b == frame.KindFloat {
		return frame.KindFloat, nil
	}
	return frame.KindInt, nil
}

func sameKind(a, b frame.Kind) (frame.Kind, error) {
	if a == b {
		return a, nil
	}
	return wholeIfWhole(a, b)
}

func bitwise(a, b frame.Kind) (frame.Kind, error) {
	if a != b || a == frame.KindFloat {
		return 0, errors.New("& | and ~ need Booleans, or integers; put comparisons in parentheses")
	}
	return a, nil
}

// typeOf makes several columns of Booleans numbers, since they cannot be one factor's levels.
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
