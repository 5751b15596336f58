package proptest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/modelcols"
)

// checkSlopes checks the exact derivatives of the predictors, offsets and parts
// against finite differences, for each variable of floats that has them.
func (s *settings) checkSlopes(c trial) error {
	design, columns := s.built(c)
	design = design.WithoutResponse()
	kept := pickRows(c.data, columns.Rows())
	for _, field := range design.Variables() {
		if field.Kind != frame.KindFloat {
			continue
		}
		if err := checkSlope(design, kept, field.Name); err != nil {
			return wrap(fmt.Sprintf("with respect to %q", field.Name), err)
		}
	}
	return nil
}

// checkSlope checks that each derivative lies between the backward and the
// forward difference. That holds where a function bends one way or has a corner,
// and nearly so elsewhere, so the step needs no tuning.
func checkSlope(design *apply.Design, data *frame.Frame, variable string) error {
	column := must(data.Column(variable))
	x := mapped(upTo(data.Len()), func(i int) float64 { return column.At(i).Float() })
	finite := slices.DeleteFunc(slices.Clone(x), func(v float64) bool { return !isFinite(v) })
	if len(finite) == 0 || floats.Min(finite) == floats.Max(finite) {
		return nil
	}
	step := 1e-6 * (floats.Max(finite) - floats.Min(finite))
	mean := stat.Mean(finite, nil)
	// The points are moved a little towards the mean, so that a step stays within a spline's bounds.
	moved := func(steps float64) *frame.Frame {
		points := mapped(x, func(v float64) float64 { return v + (mean-v)/97 + steps*step })
		return withColumn(data, frame.Floats(variable, points))
	}
	var values [3]sheet // a step before the points, at them, and a step after
	for at := range values {
		columns, err := modelcols.Build(design, moved(float64(at-1)), keep, modelcols.UnseenAsMissing())
		if err != nil {
			return nil // The design is not defined at such points.
		}
		part := func(i, k int) mat.Matrix { return columns.Parts(i)[k] }
		values[at] = differentiable(columns, columns.Predictors, columns.Offset(), part)
	}
	var slopes sheet
	for slope, err := range inspect.Slopes(design, moved(0), variable, keep, modelcols.UnseenAsMissing()) {
		if errors.Is(err, inspect.ErrNoSlope) {
			return nil
		}
		mustSucceed(err)
		part := func(i, k int) mat.Matrix { return slope.Parts[i][k] }
		slopes.extend(differentiable(slope.Columns, slope.Predictors, slope.Offset, part))
	}
	for j := range slopes.columns {
		rounding := 1e-12 * columnScale(values[1], j) / step
		for i, slope := range slopes.columns[j] {
			backward := (values[1].At(i, j) - values[0].At(i, j)) / step
			forward := (values[2].At(i, j) - values[1].At(i, j)) / step
			if !isFinite(backward) || !isFinite(forward) {
				continue
			}
			allowed := rounding + 1e-4*math.Abs(slope)
			isBetween := min(backward, forward)-allowed <= slope && slope <= max(backward, forward)+allowed
			if !isBetween {
				return fmt.Errorf("near %v, the slope of %s is %v, but its differences are %v and %v", x[i], columnName(slopes, j), slope, backward, forward)
			}
		}
	}
	return nil
}

// differentiable puts side by side the things that have slopes, or those slopes.
// The shapes and names are those of columns. part returns part k of non-matrix term i.
func differentiable(columns *modelcols.Columns, predictors mat.Matrix, offset []float64, part func(i, k int) mat.Matrix) sheet {
	s := sheet{rows: columns.Len()}
	s.addMatrix("", columns.Predictors.Names(), predictors)
	if offset != nil {
		s.add("offset", offset)
	}
	for i := range columns.Auxiliary {
		for k, values := range columns.Parts(i) {
			s.addMatrix("part ", values.Names(), part(i, k))
		}
	}
	return s
}
