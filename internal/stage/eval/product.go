package eval

import (
	"errors"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// product evaluates an interaction that is the argument of a function.
type product struct{}

func (product) Name() string { return "&" }

func (product) Result(args []term.Type) (term.Type, error) {
	width := 1
	for _, arg := range args {
		if arg.Kind == frame.KindText {
			return term.Type{}, errors.New("an interaction inside a function needs numbers; code the text first, with transform.Indicators")
		}
		// The caller refuses any width beyond the limit, so this need not overflow to say by how much.
		width = min(width*arg.Width, limits.BasisColumns+1)
	}
	return term.Type{Kind: frame.KindFloat, Width: width}, nil
}

// Eval multiplies a column of each argument. The first argument's varies fastest,
// so the digits of j, in the mixed base of the widths, say which they are.
func (product) Eval(dst term.Block, args []term.Block) error {
	for j, column := range dst.Numbers {
		copy(column, args[0].Numbers[j%args[0].Width])
		rest := j / args[0].Width
		for _, arg := range args[1:] {
			for i, v := range arg.Numbers[rest%arg.Width] {
				column[i] *= v
			}
			rest /= arg.Width
		}
	}
	return nil
}
