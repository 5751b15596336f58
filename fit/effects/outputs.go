package effects

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/fit"
)

// outputAdder sums the values that a model's state predicts. Their gradients are
// central differences in each coefficient.
type outputAdder struct {
	outputs      fit.Outputs
	coef, steps  []float64
	isLinear     bool // whether the coefficients start with those of the columns
	above, below []float64
}

func (r *reading) newOutputAdder() *outputAdder {
	names, columns := r.model.Names(), r.design.Predictors().Names()
	a := &outputAdder{
		outputs:  r.outputs,
		coef:     slices.Clone(r.coef),
		steps:    r.model.StdErr(),
		isLinear: len(columns) <= len(names) && slices.Equal(columns, names[:len(columns)]),
		above:    make([]float64, len(r.outputNames())),
		below:    make([]float64, len(r.outputNames())),
	}
	for j, stdErr := range a.steps {
		a.steps[j] = 1e-4 * stdErr
		if !(stdErr > 0) {
			a.steps[j] = 1e-6 // only whether the gradient is zero matters
		}
	}
	return a
}

func (a *outputAdder) add(c *cell, weight float64, block *sparseRows, i int, offset float64) error {
	var failure error
	predict := func(dst []float64) {
		row := fit.Row{Block: block, Index: i, Coef: a.coef, Linear: offset}
		if a.isLinear {
			row.Linear += block.Predictors.RowDot(i, a.coef)
		}
		err := a.outputs.Predict(dst, row)
		if _, isCaveat := errors.AsType[*fit.Caveat](err); err != nil && !isCaveat {
			failure = err
		}
	}
	predict(a.above)
	for k, value := range a.above {
		c.sums[k].value += weight * value
	}
	for j, step := range a.steps {
		estimate := a.coef[j]
		a.coef[j] = estimate + step
		predict(a.above)
		a.coef[j] = estimate - step
		predict(a.below)
		a.coef[j] = estimate
		for k := range a.above {
			c.sums[k].addSlope(j, weight*(a.above[k]-a.below[k])/(2*step))
		}
	}
	return failure
}
