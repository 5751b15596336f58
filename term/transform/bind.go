package transform

import (
	"errors"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Bind returns one numeric factor with the columns of all its arguments, as R's
// cbind does. A Boolean is 0 or 1. Text is an error, where R would use a
// factor's codes in silence.
func Bind(columns ...term.Term) term.Term { return term.Call(binding{}, columns...) }

type binding struct{ identity.Builtin }

func (binding) Name() string       { return "cbind" }
func (binding) KeepsMissing() bool { return true }

func (binding) Result(args []term.Type) (term.Type, error) {
	width := 0
	for _, arg := range args {
		if arg.Kind == frame.KindText {
			return term.Type{}, errors.New("cbind needs numbers, not text; convert it with as.numeric or indicators")
		}
		width += arg.Width
	}
	return kit.Floats(width), nil
}

func (binding) Eval(dst term.Block, args []term.Block) error {
	free := dst.Numbers
	for _, arg := range args {
		for j, column := range arg.Numbers {
			copy(free[j], column)
		}
		free = free[arg.Width:]
	}
	return nil
}

func (f binding) Derivative(varying []bool) (term.Function, error) {
	return kit.Derivative(f, varying, func(dst term.Block, args, rates []term.Block) error {
		free := dst.Numbers
		for k, arg := range args {
			for j := range arg.Width {
				if varying[k] {
					copy(free[j], rates[k].Numbers[j])
				} else {
					clear(free[j])
				}
			}
			free = free[arg.Width:]
		}
		return nil
	})
}
