package proptest

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/term"
)

// checkSummaries checks the description of each variable against the kept rows,
// and the reference grid against the descriptions.
func (s *settings) checkSummaries(c trial) error {
	design, columns := s.built(c)
	if readsOtherRows(design) {
		return nil
	}
	kept := pickRows(c.data, columns.Rows())
	variables := must(inspect.Variables(design, nil))
	for _, v := range variables {
		if err := s.checkVariable(v, must(kept.Column(v.Name))); err != nil {
			return wrap(fmt.Sprintf("in the description of %q", v.Name), err)
		}
	}
	return wrap("in the reference grid", checkGrid(design, variables))
}

func (s *settings) checkVariable(v inspect.Variable, kept frame.Column) error {
	values := slices.DeleteFunc(mapped(upTo(kept.Len()), kept.At), frame.Value.IsMissing)
	for _, value := range values {
		if v.Levels != nil && !slices.ContainsFunc(v.Levels, value.Equal) {
			return fmt.Errorf("the levels %v lack %v", v.Levels, value)
		}
	}
	if !isFinite(v.Summary.Mean) {
		return nil
	}
	if len(values) == 0 {
		return fmt.Errorf("the mean is %v, but no kept row has a value", v.Summary.Mean)
	}
	numbers := mapped(values, frame.Value.Float)
	want := rowOf(stat.Mean(numbers, nil), stat.Variance(numbers, nil), floats.Min(numbers), floats.Max(numbers))
	want.names = []string{"mean", "variance", "least", "greatest"}
	return difference(rowOf(v.Summary.Mean, v.Summary.Variance, v.Summary.Min, v.Summary.Max), want, s.tolerance)
}

// checkGrid checks that a grid has every combination of the predictors' levels
// and means, with the first variable varying fastest.
func checkGrid(design *apply.Design, variables []inspect.Variable) error {
	const mostRows = 500 // A larger grid would take time, and show nothing more.
	var axes []inspect.Axis
	rows := 1
	for _, field := range term.Variables(design.Formula().Predictors()) {
		v := variables[slices.IndexFunc(variables, func(v inspect.Variable) bool { return v.Name == field.Name })]
		values := v.Levels
		if values == nil && isFinite(v.Summary.Mean) {
			values = frame.Values(v.Summary.Mean)
		}
		rows *= len(values)
		if rows == 0 || rows > mostRows {
			return nil
		}
		axes = append(axes, inspect.Axis{Variable: v.Name, Values: values})
	}
	grid := must(inspect.Grid(design, nil))
	if grid.Len() != rows {
		return fmt.Errorf("there are %d rows, not %d", grid.Len(), rows)
	}
	stride := 1 // for how many rows a value stays
	for _, axis := range axes {
		column := must(grid.Column(axis.Variable))
		for i := range rows {
			if want := axis.Values[i/stride%len(axis.Values)]; !column.At(i).Equal(want) {
				return fmt.Errorf("row %d has %v for %q, not %v", i+1, column.At(i), axis.Variable, want)
			}
		}
		stride *= len(axis.Values)
	}
	return nil
}
