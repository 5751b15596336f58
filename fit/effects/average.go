package effects

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/modelcols"
)

// placer gives the cell and the weight of a row, by its number in the table. Rows
// are asked for in order. A row of weight zero is left out.
type placer func(row int) (cell int, weight float64)

type sparseRows = modelcols.Output[*modelcols.SparseBlock]

// sumPredictions sums the prediction of each row into its cell.
//
// With η = xᵀβ + offset and the mean μ(η), a row adds μ, whose gradient is μ′x.
func (r *reading) sumPredictions(data frame.Source, link fit.Link, place placer) ([]cell, error) {
	sums := r.newCells()
	addRow := func(c *cell, weight float64, block *sparseRows, i int, offset float64) error {
		mean, slope := link.Mean(offset + block.Predictors.RowDot(i, r.coef))
		sum := &c.sums[0]
		sum.value += weight * mean
		block.Predictors.DoRowNonZero(i, func(_, j int, x float64) { sum.addSlope(j, weight*slope*x) })
		return nil
	}
	if r.outputs != nil {
		addRow = r.newOutputAdder().add
	}

	for block, err := range modelcols.StreamSparse(r.design, data) {
		if err != nil {
			return nil, err
		}
		offsets := block.Offset()
		for i, row := range block.Rows() {
			index, weight := place(row)
			if weight == 0 {
				continue
			}
			c, err := sums.at(index, weight)
			if err != nil {
				return nil, err
			}
			if err := addRow(c, weight, block, i, valueOrZero(offsets, i)); err != nil {
				return nil, err
			}
		}
	}
	return sums.list, nil
}

func valueOrZero(values []float64, i int) float64 {
	if values == nil {
		return 0
	}
	return values[i]
}

// sumSlopes sums into each row's cell the derivative of its mean with respect to a variable.
//
// With a dot for that derivative, a row adds μ′η̇, whose gradient is μ′ẋ + μ″η̇x.
func (r *reading) sumSlopes(data frame.Source, variable string, link fit.Link, place placer) ([]cell, error) {
	sums := r.newCells()
	coef := r.coef[:r.design.Predictors().Width()]
	for block, err := range inspect.Slopes(r.design, data, variable) {
		if err != nil {
			return nil, err
		}
		offsets := block.Columns.Offset()
		for i, row := range block.Columns.Rows() {
			index, weight := place(row)
			if weight == 0 {
				continue
			}
			c, err := sums.at(index, weight)
			if err != nil {
				return nil, err
			}
			x, rates := block.Columns.Predictors.RawRowView(i), block.Predictors.RawRowView(i)
			rate := floats.Dot(rates, coef) + valueOrZero(block.Offset, i)
			slope, bend := derivatives(link, floats.Dot(x, coef)+valueOrZero(offsets, i))
			sum := &c.sums[0]
			sum.value += weight * slope * rate
			for j := range x {
				sum.addSlope(j, weight*(slope*rates[j]+bend*rate*x[j]))
			}
		}
	}
	return sums.list, nil
}

// derivatives returns μ′ and μ″. A link gives only the first, so the second is a
// central difference, over a step that suits the scale on which the mean changes.
func derivatives(link fit.Link, linear float64) (slope, bend float64) {
	if glm.IsIdentity(link) {
		return 1, 0
	}
	mean, slope := link.Mean(linear)
	step := 1e-5 * max(1, math.Abs(linear))
	if natural := 1e-5 * math.Abs(mean/slope); 0 < natural && natural < step {
		step = natural
	}
	_, above := link.Mean(linear + step)
	_, below := link.Mean(linear - step)
	return slope, (above - below) / (2 * step)
}

var errNoUsableRows = fmt.Errorf("%w: every row of the data lacks a value of some variable of the model", diag.ErrNoRows)
