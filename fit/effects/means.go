package effects

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Means returns the marginal mean for each combination of some variables. The first
// varies fastest. With no variables it gives the one overall mean.
//
// A marginal mean averages the linear predictor over a reference grid. In that grid
// a factor takes each of its levels, and a number its mean over the fitted rows,
// unless [At] chooses other values. The average is then put on the response's scale.
// Its test is of whether it is zero on the link's scale.
//
// A mean that the design cannot estimate is NaN, with a warning. data may be nil,
// unless there are [ObservedWeights] or the model was saved in format version 1.
func Means(m *fit.Model, data frame.Source, variables []string, opts ...Option) (*Table, error) {
	s, err := newSettings(meansTask, opts)
	if err != nil {
		return nil, err
	}
	r, err := newReading(m, s)
	if err != nil {
		return nil, err
	}
	return r.means(data, variables, s)
}

// Curve is [Means] at evenly spaced values of a number, over its range in the fitted
// rows. [By] gives a curve for each level of a factor, and [At] chooses other values.
func Curve(m *fit.Model, data frame.Source, variable string, opts ...Option) (*Table, error) {
	s, err := newSettings(curveTask, opts)
	if err != nil {
		return nil, err
	}
	r, err := newReading(m, s)
	if err != nil {
		return nil, err
	}
	v, err := r.describe(variable, data)
	if err != nil {
		return nil, err
	}
	const defaultPoints = 25
	points := cmp.Or(s.points, defaultPoints)
	switch {
	case v.Levels != nil || !isFinite(v.Summary.Max-v.Summary.Min):
		return nil, fmt.Errorf("%q is not a number with a finite range, so it has no curve; ask for its means", variable)
	case points < 2:
		return nil, fmt.Errorf("a curve needs at least 2 points, not %d", points)
	case s.chosen(variable) == nil:
		if err := checkResults(points, len(r.coef)); err != nil {
			return nil, err
		}
		values := floats.Span(make([]float64, points), v.Summary.Min, v.Summary.Max)
		values[points-1] = v.Summary.Max // rounding could put it beyond a spline's bound
		At(variable, frame.Values(values...)...)(&s)
	}
	return r.means(data, []string{variable}, s)
}

func (r *reading) means(data frame.Source, variables []string, s settings) (*Table, error) {
	if len(r.absorbed) > 0 {
		return nil, fmt.Errorf("a marginal mean: %w; its level depends on the group in %s; ask for contrasts or slopes",
			ErrAbsorbed, term.Name(r.absorbed[0]))
	}
	g, err := r.newGrid(slices.Concat(variables, s.by), data, s)
	if err != nil {
		return nil, err
	}
	cells, err := r.marginalMeans(g, data, s)
	if err != nil {
		return nil, err
	}
	link := r.linkFor(s)
	t := r.newTable("Mean of "+r.response(link), variablesOf(g.shown), s)
	t.Notes = append(g.notes(s), t.Notes...)
	r.warnOfHeldSteps(t, g)
	for output := range cells[0].sums {
		for i, c := range cells {
			if err := t.add(r, valuesAt(g.shown, i), output, c.mean(output)); err != nil {
				return nil, err
			}
		}
	}
	t.infer(r, NoAdjustment, len(t.Rows), 0)
	if r.outputs == nil && !glm.IsIdentity(link) {
		t.transform(link)
		t.Notes = append(t.Notes, fmt.Sprintf("Averages, intervals and tests are made on the %s scale.", link.Name()))
	}
	if family := r.model.Family(); family != nil && r.outputs == nil && !s.linkScale {
		outside := func(row Row) bool { return !math.IsNaN(row.Estimate) && !glm.MeanInRange(family, row.Estimate) }
		if i := slices.IndexFunc(t.Rows, outside); i >= 0 {
			message := "the mean" + at(t.Rows[i].Labels) + " is outside the range of the family"
			t.Warnings = append(t.Warnings, diag.Warning{Kind: diag.OutOfRange, Message: message})
		}
	}
	return t, nil
}

// transform puts estimates of the linear predictor on the scale of the response.
func (t *Table) transform(link fit.Link) {
	for i := range t.Rows {
		row := &t.Rows[i]
		if math.IsNaN(row.Estimate) {
			continue
		}
		_, slope := link.Mean(row.Estimate)
		row.StdErr *= math.Abs(slope)
		row.Lower, row.Upper = glm.Interval(link, row.Estimate, row.Lower, row.Upper)
		row.Estimate = glm.Mean(link, row.Estimate)
	}
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
