package main

import (
	"encoding/json"
	"errors"
	"math"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// unitRange is a transform that maps the range of the training values onto 0 to 1.
type unitRange struct{}

func (unitRange) Name() string { return "unit" }

func (unitRange) NewLearner(args []term.Type) (term.Learner, error) {
	_, err := bounds{}.Result(args)
	return &bounds{Low: math.Inf(1), High: math.Inf(-1)}, err
}

func (unitRange) Load(state []byte) (term.Function, error) {
	var b bounds
	err := json.Unmarshal(state, &b)
	return b, err
}

// bounds is what the transform learns. A *bounds is the learner, and a bounds
// is the finished function. Its fields are exported so that it can be saved.
type bounds struct{ Low, High float64 }

func (b *bounds) Learn(args []term.Block) error {
	values := args[0].Numbers[0]
	return b.Merge(&bounds{Low: slices.Min(values), High: slices.Max(values)})
}

func (b *bounds) Merge(other term.Learner) error {
	more := other.(*bounds)
	b.Low = min(b.Low, more.Low)
	b.High = max(b.High, more.High)
	return nil
}

func (b *bounds) Finish() (term.Function, error) {
	if b.Low == b.High || math.IsInf(b.High-b.Low, 0) {
		return nil, errors.New("the values need a finite range")
	}
	return *b, nil
}

func (bounds) Name() string { return "unit" }

func (bounds) Result(args []term.Type) (term.Type, error) {
	if len(args) != 1 || !args[0].Kind.IsNumber() || args[0].Width != 1 {
		return term.Type{}, errors.New("unit needs one column of numbers")
	}
	return term.Type{Kind: frame.KindFloat, Width: 1}, nil
}

func (b bounds) Eval(dst term.Block, args []term.Block) error {
	for i, x := range args[0].Numbers[0] {
		dst.Numbers[0][i] = (x - b.Low) / (b.High - b.Low) // NaN stays NaN
	}
	return nil
}

// Derivative is optional. With it, package inspect can find slopes through the function.
func (b bounds) Derivative([]bool) (term.Function, error) {
	return term.FuncN("slope of unit", 2, func(args []float64) float64 {
		rate := args[1] // at which the argument, args[0], changes
		return rate / (b.High - b.Low)
	}), nil
}
