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
	return &bounds{math.Inf(1), math.Inf(-1)}, err
}

func (unitRange) Load(state []byte) (term.Function, error) {
	var b bounds
	err := json.Unmarshal(state, &b)
	return b, err
}

// bounds is the state: through a pointer the learner, and as a value the
// finished function. Its fields are exported so that it can be saved.
type bounds struct{ Low, High float64 }

func (b *bounds) Learn(args []term.Block) error {
	values := args[0].Numbers[0]
	return b.Merge(&bounds{slices.Min(values), slices.Max(values)})
}

func (b *bounds) Merge(other term.Learner) error {
	o := other.(*bounds)
	b.Low, b.High = min(b.Low, o.Low), max(b.High, o.High)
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
