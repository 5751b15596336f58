package effects

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/modelcols"
)

// grid is a reference grid. Its first axes are those that results are shown for,
// and a marginal mean is the average over the others.
type grid struct {
	shown, others []inspect.Axis
	// factors are the indexes of the other axes that are a variable's levels.
	factors []int
	// atMean are the numbers that have only their mean, for want of chosen values.
	atMean []string
}

// newGrid gives every variable its chosen values, or else its levels or its mean.
func (r *reading) newGrid(shown []string, data frame.Source, s settings) (*grid, error) {
	for _, axis := range s.at {
		if _, err := r.field(axis.Variable); err != nil {
			return nil, err
		}
	}
	variables, err := r.variables(data)
	if err != nil {
		return nil, err
	}
	g := new(grid)
	for i, name := range shown {
		v, err := r.describe(name, data)
		if err != nil {
			return nil, err
		}
		if slices.Contains(shown[:i], name) {
			return nil, fmt.Errorf("%q is named twice", name)
		}
		if slices.Contains(s.by, name) && v.Levels == nil && s.chosen(name) == nil {
			return nil, fmt.Errorf("the model takes %q as a number, which has no levels to give results by; choose its values too, with At or --at %s=0,1", name, name)
		}
		g.shown = append(g.shown, axisOf(v, s))
	}
	for _, v := range variables {
		if !slices.Contains(shown, v.Name) && slices.ContainsFunc(r.design.Variables(), isField(v.Name)) {
			if v.Levels != nil {
				g.factors = append(g.factors, len(g.others))
			}
			g.others = append(g.others, axisOf(v, s))
		}
		if v.Levels == nil && s.chosen(v.Name) == nil {
			g.atMean = append(g.atMean, v.Name)
		}
	}
	return g, nil
}

// axisOf has no values for a variable with no default, which package inspect then explains.
func axisOf(v inspect.Variable, s settings) inspect.Axis {
	axis := inspect.Axis{Variable: v.Name, Values: s.chosen(v.Name)}
	switch {
	case axis.Values != nil:
	case v.Levels != nil:
		axis.Values = v.Levels
	case isFinite(v.Summary.Mean):
		axis.Values = frame.Values(v.Summary.Mean)
	}
	return axis
}

// size returns the number of combinations of some axes.
func size(axes []inspect.Axis) int {
	combinations := 1
	for _, axis := range axes {
		combinations *= len(axis.Values)
	}
	return combinations
}

// valuesAt returns one combination of some axes, of which the first varies fastest.
func valuesAt(axes []inspect.Axis, combination int) []frame.Value {
	values := make([]frame.Value, len(axes))
	for j, axis := range axes {
		values[j] = axis.Values[combination%len(axis.Values)]
		combination /= len(axis.Values)
	}
	return values
}

func variablesOf(axes []inspect.Axis) (names []string) {
	for _, axis := range axes {
		names = append(names, axis.Variable)
	}
	return names
}

// marginalMeans returns a cell for each combination of the shown axes. They hold
// the linear predictor, or the outputs of a model that has its own.
func (r *reading) marginalMeans(g *grid, data frame.Source, s settings) ([]cell, error) {
	rows, err := inspect.Grid(r.design, data, slices.Concat(g.shown, g.others)...)
	if err != nil {
		return nil, err
	}
	weights := slices.Repeat([]float64{1}, size(g.others))
	if s.observed {
		if weights, err = r.observedWeights(g, data); err != nil {
			return nil, err
		}
	}
	// A combination that the design drops must not leave an average over the rest.
	if err := r.checkComplete(rows); err != nil {
		return nil, err
	}
	shown := size(g.shown)
	place := func(row int) (int, float64) { return row % shown, weights[row/shown] }
	return r.sumPredictions(rows, fit.Identity{}, place)
}

// checkComplete fails if the design cannot code some row of a grid.
func (r *reading) checkComplete(rows *frame.Frame) error {
	for _, err := range modelcols.StreamSparse(r.design, rows, modelcols.Missing(modelcols.Raise)) {
		if err != nil {
			return fmt.Errorf("in the reference grid: %w", err)
		}
	}
	return nil
}

// observedWeights returns, for each combination of the other axes, how many usable
// rows of the data have its levels.
func (r *reading) observedWeights(g *grid, data frame.Source) ([]float64, error) {
	if data == nil {
		return nil, errors.New("observed weights need the data")
	}
	var names []string
	for _, j := range g.factors {
		names = append(names, g.others[j].Variable)
	}
	rows, err := r.newSorter(data, names)
	if err != nil {
		return nil, err
	}
	totals := make(map[int]float64)
	for block, err := range modelcols.StreamSparse(r.design, rows) {
		if err != nil {
			return nil, err
		}
		for _, row := range block.Rows() {
			group, weight := rows.place(row)
			totals[group] += weight
		}
	}
	weights := make([]float64, size(g.others))
	levels := make([]frame.Value, len(g.factors))
	for i := range weights {
		values := valuesAt(g.others, i)
		for k, j := range g.factors {
			levels[k] = values[j]
		}
		weights[i] = totals[rows.groupOf(levels)]
	}
	if slices.Max(weights) == 0 {
		return nil, errors.New("no usable row of the data has the levels that are averaged over, so there are no observed weights")
	}
	return weights, nil
}

// notes says what became of the variables that are not shown.
func (g *grid) notes(s settings) (notes []string) {
	var averaged, held []string
	for _, axis := range g.others {
		if len(axis.Values) > 1 {
			averaged = append(averaged, axis.Variable)
		} else {
			held = append(held, axis.Variable+" = "+spell(axis.Values[0]))
		}
	}
	if averaged != nil {
		weights := "equal"
		if s.observed {
			weights = "observed"
		}
		notes = append(notes, fmt.Sprintf("Averaged over %s, with %s weights.", strings.Join(averaged, ", "), weights))
	}
	if held != nil {
		notes = append(notes, "At "+strings.Join(held, ", ")+".")
	}
	return notes
}

// spell writes a value for people.
func spell(v frame.Value) string {
	if v.Kind() == frame.KindFloat {
		return display.Number(v.Float())
	}
	return v.String()
}
