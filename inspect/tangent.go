package inspect

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// This file is forward-mode differentiation, on terms. The tangent of a term is
// another term, whose values are the derivative of its own. That of the variable
// is 1, and that of a call is the function's derivative, called on the arguments
// and on their tangents. So for log(x + z), with respect to x, it is
//
//	log'(x + z, add'(x, z, 1))
//
// A tangent is evaluated as any other factor is, and shares x + z with its term.

// ErrNoSlope is wrapped by the error for a term that has no derivative with
// respect to the variable.
var ErrNoSlope = errors.New("there is no slope")

var (
	errLevels = errors.New("it takes the variable as levels, and nothing lies between one level and the next")
	errLag    = errors.New("a lag or a lead takes the variable from other rows, so a change in one row moves the columns of another")
	errOpaque = errors.New("its function does not give its derivative; implement term.Differentiable")
)

// differentiator makes the tangents of terms with respect to one variable.
type differentiator struct {
	variable string
	calls    int // how many derivatives it has called
}

// refuse returns the error for a term with no slope.
func (d *differentiator) refuse(t term.Term, cause error) error {
	return &diag.Error{Origin: term.OriginOf(t), Err: fmt.Errorf("%w with respect to %q through %s: %w", ErrNoSlope, d.variable, term.Name(t), cause)}
}

// ofFactor returns the tangent of a factor of a design, or nil if the factor does not change.
func (d *differentiator) ofFactor(factor term.Concrete) (term.Concrete, error) {
	source := factor.Source()
	tangent, err := d.tangent(source)
	if tangent == nil || err != nil {
		return nil, err
	}
	if _, continuous := factor.(term.ContinuousTerm); !continuous {
		return nil, d.refuse(source, errLevels)
	}
	name := "the slope of " + term.Name(source)
	return term.NewContinuous(term.Named(name, d.call(neverMissing{}, tangent)), factor.Width())
}

// tangent returns the tangent of t, or nil if t does not change.
func (d *differentiator) tangent(t term.Term) (term.Term, error) {
	if variable, ok := t.(term.VariableTerm); ok {
		if variable.Field().Name != d.variable {
			return nil, nil
		}
		if kind := variable.Field().Kind; kind.IsText() {
			return nil, d.refuse(t, errLevels)
		}
		return d.call(term.Func("one", func(float64) float64 { return 1 }), t), nil
	}

	operands := t.Operands()
	varying := make([]bool, len(operands))
	var tangents []term.Term
	for i, operand := range operands {
		tangent, err := d.tangent(operand)
		if err != nil {
			return nil, err
		}
		if tangent != nil {
			varying[i] = true
			tangents = append(tangents, tangent)
		}
	}
	if tangents == nil {
		return nil, nil
	}

	switch t := t.(type) {
	case term.FunctionTerm:
		return d.chainRule(t, varying, tangents)
	case term.InteractionTerm:
		return productRule(operands, varying, tangents), nil
	case term.ViewTerm:
		if readsOtherRows(t) {
			return nil, d.refuse(t, errLag)
		}
		if _, _, categorical := t.Categorical(); !categorical {
			return tangents[0], nil
		}
	}
	return nil, d.refuse(t, errLevels)
}

func (d *differentiator) chainRule(call term.FunctionTerm, varying []bool, tangents []term.Term) (term.Term, error) {
	function, ok := call.Function().(term.Differentiable)
	if !ok {
		return nil, d.refuse(call, errOpaque)
	}
	derivative, err := function.Derivative(varying)
	if err != nil {
		return nil, d.refuse(call, err)
	}
	if derivative == nil {
		return nil, nil
	}
	return d.call(derivative, append(call.Operands(), tangents...)...), nil
}

// productRule sums the products in which each varying factor in turn is replaced by its tangent.
func productRule(factors []term.Term, varying []bool, tangents []term.Term) term.Term {
	var products []term.Term
	for i := range factors {
		if varying[i] {
			replaced := slices.Clone(factors)
			replaced[i] = tangents[len(products)]
			products = append(products, term.Interact(replaced...))
		}
	}
	if len(products) == 1 {
		return products[0]
	}
	return transform.Add(products[0], products[1], products[2:]...)
}

// call returns a call of f that equals no other. Terms are told apart by the
// names and parameters of their functions, and a derivative need have neither.
func (d *differentiator) call(f term.Function, args ...term.Term) term.Term {
	d.calls++
	return term.Call(numbered{f, d.calls}, args...)
}

type numbered struct {
	term.Function
	number int
}

func (numbered) Name() string         { return "derivative" }
func (f numbered) Parameters() string { return strconv.Itoa(f.number) }

// neverMissing turns NaN into infinity. A slope that is undefined would
// otherwise count as missing, and have its row dropped in silence.
type neverMissing struct{}

func (neverMissing) Name() string { return "never missing" }

func (neverMissing) Result(args []term.Type) (term.Type, error) {
	if args[0].Kind == frame.KindText {
		return term.Type{}, errors.New("a derivative must be numbers, not text")
	}
	return term.Type{Kind: frame.KindFloat, Width: args[0].Width}, nil
}

func (neverMissing) Eval(dst term.Block, args []term.Block) error {
	for j, column := range dst.Numbers {
		for i, v := range args[0].Numbers[j] {
			if math.IsNaN(v) {
				v = math.Inf(1)
			}
			column[i] = v
		}
	}
	return nil
}
