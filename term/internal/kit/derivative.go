package kit

import (
	"errors"

	"github.com/termwise/termwise/term"
)

// ErrSteps is why a function such as floor has no derivative.
var ErrSteps = errors.New("it moves in steps, so it is flat between them and has no slope at one")

// ChainRule sets dst to the rate at which a function's result changes. rates has
// an element for each of args, which is the zero Block if that one is constant.
type ChainRule func(dst term.Block, args, rates []term.Block) error

// Derivative implements [term.Differentiable.Derivative] for f by a rule.
func Derivative(f term.Function, varying []bool, rule ChainRule) (term.Function, error) {
	return derivative{of: f, varying: varying, rule: rule}, nil
}

// BasisDerivative is [Derivative] for a basis in one variable, given a function
// that sets dst to the slope of each of its columns at x.
func BasisDerivative(f term.Function, slopes func(dst term.Block, x []float64) error) (term.Function, error) {
	return Derivative(f, []bool{true}, func(dst term.Block, args, rates []term.Block) error {
		if err := slopes(dst, args[0].Numbers[0]); err != nil {
			return err
		}
		for _, column := range dst.Numbers {
			for i, rate := range rates[0].Numbers[0] {
				column[i] = Chain(column[i], rate)
			}
		}
		return nil
	})
}

// Chain returns a slope times the rate of change of its argument. An argument
// that does not change adds nothing, even where the slope is infinite or undefined.
func Chain(slope, rate float64) float64 {
	if rate == 0 {
		return 0
	}
	return slope * rate
}

type derivative struct {
	of      term.Function
	varying []bool
	rule    ChainRule
}

func (d derivative) Name() string     { return "derivative of " + d.of.Name() }
func (derivative) Parameters() string { return "" }

func (d derivative) Result(args []term.Type) (term.Type, error) {
	own := len(d.varying)
	wanted := own
	for _, varies := range d.varying {
		if varies {
			wanted++
		}
	}
	if err := Arity(d.Name(), args, wanted); err != nil {
		return term.Type{}, err
	}
	result, err := d.of.Result(args[:own])
	return Floats(result.Width), err
}

func (d derivative) Eval(dst term.Block, args []term.Block) error {
	own := len(d.varying)
	rates := make([]term.Block, own)
	next := own
	for k, varies := range d.varying {
		if varies {
			rates[k] = args[next]
			next++
		}
	}
	return d.rule(dst, args[:own], rates)
}
