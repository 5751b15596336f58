package effects

import (
	"math"

	"github.com/termwise/termwise/limits"
)

// quantity is a function of the coefficients, with its gradient for the delta method.
type quantity struct {
	value    float64
	gradient []float64
	// sizes has the sum of the magnitudes that went into each entry of the gradient.
	sizes []float64
}

func newQuantity(coefficients int) quantity {
	return quantity{gradient: make([]float64, coefficients), sizes: make([]float64, coefficients)}
}

// addSlope adds to the derivative with respect to coefficient j.
func (q *quantity) addSlope(j int, slope float64) {
	q.gradient[j] += slope
	q.sizes[j] += math.Abs(slope)
}

// add adds a multiple of another quantity.
func (q *quantity) add(multiple float64, other quantity) {
	if multiple == 0 {
		return // even if the other has no value
	}
	q.value += multiple * other.value
	for j, slope := range other.gradient {
		q.gradient[j] += multiple * slope
		q.sizes[j] += math.Abs(multiple) * other.sizes[j]
	}
}

// difference returns (a - b) times a scale.
func difference(a, b quantity, scale float64) quantity {
	d := newQuantity(len(a.gradient))
	d.add(scale, a)
	d.add(-scale, b)
	return d
}

// weights returns the gradient, with zero where it is only the rounding error of
// terms that cancel. On an aliased column, that would look like a real dependence.
func (q quantity) weights() []float64 {
	weights := make([]float64, len(q.gradient))
	for j, slope := range q.gradient {
		if !(math.Abs(slope) <= 1e-13*q.sizes[j]) {
			weights[j] = slope
		}
	}
	return weights
}

// cell sums a quantity for each output over the rows that belong to it.
type cell struct {
	sums   []quantity
	weight float64
}

// mean returns the weighted mean of an output. It is NaN if the cell has no weight.
func (c cell) mean(output int) quantity {
	mean := newQuantity(len(c.sums[output].gradient))
	mean.add(1/c.weight, c.sums[output])
	return mean
}

// cells is a list of cells that grows as rows are put in them.
type cells struct {
	list                  []cell
	outputs, coefficients int
}

// at returns a cell, having added a row's weight to it.
func (c *cells) at(index int, weight float64) (*cell, error) {
	for len(c.list) <= index {
		if err := checkResults((len(c.list)+1)*c.outputs, c.coefficients); err != nil {
			return nil, err
		}
		added := cell{sums: make([]quantity, c.outputs)}
		for k := range added.sums {
			added.sums[k] = newQuantity(c.coefficients)
		}
		c.list = append(c.list, added)
	}
	c.list[index].weight += weight
	return &c.list[index], nil
}

// checkResults refuses more results than a table may have, or than their gradients may take.
func checkResults(results, coefficients int) error {
	// A result holds a few gradients on its way into the table.
	const gradients = 8
	if most := min(limits.EffectRows, limits.Cells/gradients/max(coefficients, 1)); results > most {
		return &limits.Error{What: "rows in a table of this model's effects", Limit: most, Remedy: "choose fewer variables or values"}
	}
	return nil
}
