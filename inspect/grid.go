package inspect

import (
	"errors"
	"fmt"
	"math"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// Axis is the values that one variable takes in a [Grid].
type Axis struct {
	Variable string
	Values   []frame.Value // if there are none: the variable's levels, or else its mean
}

// Grid returns a reference grid: a table with a row for every combination of
// the values of the design's variables, apart from those only in its response.
// Build it with design.WithoutResponse().
//
// A variable takes the values of its axis. One with no axis takes each of its
// levels or, if it has none, its mean. The columns are in the order of the axes
// and then of design.Variables(), and the first varies fastest.
//
// To leave out the variables of non-matrix terms such as weights and random
// effects, pass design.Without(roles...). data is as for [Variables], and is
// usually nil. A grid has at most [limits.GridRows] rows. A design with a lag or
// a lead has none.
func Grid(design *apply.Design, data frame.Source, axes ...Axis) (*frame.Frame, error) {
	if err := checkDesign(design); err != nil {
		return nil, err
	}
	predictors := design.Formula().Predictors()
	if err := refuseLags(predictors); err != nil {
		return nil, err
	}
	axes, fields, err := arrange(axes, term.Variables(predictors))
	if err != nil {
		return nil, err
	}
	if err := fillDefaults(axes, fields, design, data); err != nil {
		return nil, err
	}
	return cross(axes)
}

func refuseLags(predictors term.Term) (err error) {
	term.Walk(predictors, func(t term.Term) bool {
		if err == nil && readsOtherRows(t) {
			cause := errors.New("a lag or a lead reads other rows, and the rows of a grid are in no order of time; compute it as a column")
			err = &diag.Error{Term: term.Name(t), Err: cause}
		}
		return err == nil
	})
	return err
}

// arrange returns an axis for every field, the chosen ones first, and the field of each.
func arrange(chosen []Axis, fields []frame.Field) (axes []Axis, ordered []frame.Field, err error) {
	placed := make(map[string]bool)
	for _, axis := range chosen {
		field, err := findField(fields, axis.Variable)
		if err != nil {
			return nil, nil, err
		}
		if placed[field.Name] {
			return nil, nil, fmt.Errorf("the grid has two axes for %q; give all its values in one", field.Name)
		}
		if err := checkValues(axis.Values, field); err != nil {
			return nil, nil, &diag.Error{Column: field.Name, Err: err}
		}
		placed[field.Name] = true
		axes = append(axes, axis)
		ordered = append(ordered, field)
	}
	for _, field := range fields {
		if !placed[field.Name] {
			axes = append(axes, Axis{Variable: field.Name})
			ordered = append(ordered, field)
		}
	}
	return axes, ordered, nil
}

func checkValues(values []frame.Value, field frame.Field) error {
	for _, v := range values {
		alike := v.Kind().IsText() == field.Kind.IsText() && v.Kind().IsNumber() == field.Kind.IsNumber()
		switch {
		case v.IsMissing():
			return errors.New("a grid cannot have a missing value")
		case !alike && field.Kind != frame.KindUnknown:
			return fmt.Errorf("the value %q is %v, but the variable is %v", v, v.Kind(), field.Kind)
		}
	}
	return nil
}

// fillDefaults gives values to the axes that have none.
func fillDefaults(axes []Axis, fields []frame.Field, design *apply.Design, data frame.Source) error {
	var open []*Axis
	var openFields []frame.Field
	for i := range axes {
		if len(axes[i].Values) == 0 {
			open = append(open, &axes[i])
			openFields = append(openFields, fields[i])
		}
	}
	variables, err := describe(design, data, openFields)
	if err != nil {
		return err
	}
	for i, v := range variables {
		switch {
		case len(v.Levels) > 0:
			open[i].Values = v.Levels
		case !isNotFinite(v.Summary.Mean):
			open[i].Values = frame.Values(v.Summary.Mean)
		case !math.IsNaN(v.Summary.Max):
			return fmt.Errorf("%q has infinite values, and so no mean; choose its values", v.Name)
		default:
			return fmt.Errorf("%q has too many values to list, or only sorts rows into groups; choose its values, or leave out its term", v.Name)
		}
	}
	return nil
}

// cross returns the Cartesian product of the axes.
func cross(axes []Axis) (*frame.Frame, error) {
	if len(axes) == 0 {
		return frame.Blank(1), nil
	}
	rows := 1
	for _, axis := range axes {
		if len(axis.Values) > limits.GridRows/rows {
			return nil, &limits.Error{What: "rows in a reference grid", Limit: limits.GridRows, Remedy: "choose fewer values, or hold some factors at one level"}
		}
		rows *= len(axis.Values)
	}
	if rows > limits.Cells/gridCellSize/len(axes) {
		return nil, &limits.Error{What: "cells in a reference grid", Limit: limits.Cells / gridCellSize, Remedy: "choose fewer values"}
	}
	columns := make([]frame.Column, len(axes))
	cells := make([]frame.Value, rows)
	run := 1 // for how many rows a value stays
	for j, axis := range axes {
		for i := range cells {
			cells[i] = axis.Values[i/run%len(axis.Values)]
		}
		columns[j] = frame.ColumnOf(axis.Variable, frame.KindUnknown, cells)
		run *= len(axis.Values)
	}
	return frame.New(columns...)
}

// gridCellSize is how many cells of a matrix take the memory of one of a grid, which may be text.
const gridCellSize = 2
