package spline_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
)

var x, z, w, k, hour = term.Var("x"), term.Var("z"), term.Var("w"), term.Var("k"), term.Var("t")

// alone returns a factor with no intercept beside it.
func alone(factor term.Term) term.Term { return term.Sum(term.Const(0), factor) }

func column(values ...float64) *frame.Frame {
	return check.Must(frame.New(frame.Floats("x", values)))
}

func TestBasesAreThoseRecorded(t *testing.T) {
	df, knots := spline.DF, spline.Knots
	lower, upper := spline.LowerBound, spline.UpperBound
	for record, basis := range map[string]term.Term{
		"0 + bs(x, df=5)":        spline.BS(x, df(5)),
		"0 + bs(z, 3, degree=0)": spline.BS(z, df(3), spline.Degree(0)),
		"0 + bs(w, df=4, degree=2, include_intercept=True)":       spline.BS(w, df(4), spline.Degree(2), spline.IncludeIntercept()),
		"0 + bs(t, knots=[16, 8], lower_bound=0, upper_bound=24)": spline.BS(hour, knots(16, 8), lower(0), upper(24)),

		"bs(t, df=5, lower_bound=9, upper_bound=14, extrapolation='extend')": spline.BS(hour, df(5), lower(9), upper(14), spline.Extrapolate(spline.Extend)),
		"ns(t, df=4, include_intercept=True, lower_bound=9, upper_bound=14)": spline.NS(hour, df(4), spline.IncludeIntercept(), lower(9), upper(14)),

		"ns(z, df=4)":     spline.NS(z, df(4)),
		"0 + cr(x, df=4)": spline.CR(x, df(4)),
		"0 + cr(k, df=3)": spline.CR(k, df(3)),
		"0 + cc(t, df=4)": spline.CC(hour, df(4)),

		"0 + cr(z, df=3, constraints='center')":                     spline.CR(z, df(3), spline.Centered()),
		"0 + cr(t, knots=[10, 12], lower_bound=9, upper_bound=14)":  spline.CR(hour, knots(10, 12), lower(9), upper(14)),
		"0 + cr(x, df=2, constraints=[[1, 1, 0, 2], [0, 1, 1, 0]])": spline.CR(x, df(2), spline.Constraints([]float64{1, 1, 0, 2}, []float64{0, 1, 1, 0})),
		"0 + cc(t, df=4, constraints='center')":                     spline.CC(hour, df(4), spline.Centered()),
		"0 + cc(t, knots=[10, 12], lower_bound=9, upper_bound=14)":  spline.CC(hour, knots(10, 12), lower(9), upper(14)),
		"periodic spline on two knots":                              spline.CC(hour, knots(8), lower(0), upper(24)),
		"0 + te(cr(x, df=3), cc(t, df=3))":                          spline.TE([]term.Term{spline.CR(x, df(3)), spline.CC(hour, df(3))}),
		"0 + te(cr(x, df=3), bs(z, df=3), constraints='center')":    spline.TE([]term.Term{spline.CR(x, df(3)), spline.BS(z, df(3))}, spline.Centered()),
	} {
		reference.CheckMatrix(t, record, alone(basis))
	}
}

// A linear B-spline with no inner knot is (x - lower) / (upper - lower).
func TestExtrapolation(t *testing.T) {
	nan := math.NaN()
	for mode, want := range map[spline.Extrapolation][]float64{
		spline.Extend: {-0.5, 0.5, 2},
		spline.Clip:   {0, 0.5, 1},
		spline.NA:     {nan, 0.5, nan},
		spline.Raise:  nil,
	} {
		design := check.Must(modelcols.Learn(alone(spline.BS(x, spline.DF(1), spline.Degree(1), spline.Extrapolate(mode))), column(2, 4)))
		columns, err := modelcols.Build(design, column(1, 3, 6), modelcols.Missing(modelcols.Keep))
		if want == nil {
			check.Mentions(t, err, "row 1", "extrapolation")
			continue
		}
		check.Close(t, string(mode), check.Must(columns, err).Predictors.RawMatrix().Data, want, 1e-15)
	}
}

func TestBSplinesSumToOneWhenKnotsTieWithBounds(t *testing.T) {
	m := check.Must(modelcols.ModelMatrix(alone(spline.BS(x, spline.DF(8), spline.IncludeIntercept())), column(0, 0, 0, 0, 0.3, 0.6, 1, 1, 1, 1)))
	for i := range 10 {
		check.Close(t, "sum", []float64{floats.Sum(m.RawRowView(i))}, []float64{1}, 1e-15)
	}
}

func TestErrors(t *testing.T) {
	df := spline.DF
	for word, basis := range map[string]term.Term{
		"does not take degree":   spline.CR(x, df(3), spline.Degree(2)),
		"goes with 2 knots":      spline.BS(x, df(5), spline.Knots(1)),
		"must be finite":         spline.BS(x, spline.Knots(math.NaN())),
		"between the bounds":     spline.BS(x, spline.Knots(9)),
		"range of values":        spline.BS(x, df(3), spline.LowerBound(5)),
		"no value lies":          spline.CR(x, df(4), spline.LowerBound(7), spline.UpperBound(8)),
		"must all differ":        spline.CR(x, spline.Knots(3)),
		"falls on a bound":       spline.NS(x, df(4)),
		"has 2 values":           spline.CR(x, df(3), spline.Constraints([]float64{1, 1})),
		"linearly independent":   spline.CR(x, df(1), spline.Constraints([]float64{1, 1, 0}, []float64{2, 2, 0})),
		"'raise', 'extend'":      spline.BS(x, df(3), spline.Extrapolate("linear")),
		"needs an argument":      spline.TE(nil),
		"one column, not 3":      spline.BS(spline.CR(x, df(3)), df(3)),
		"smaller marginal bases": spline.TE([]term.Term{spline.BS(x, df(40)), spline.BS(x, df(41))}),
	} {
		_, err := modelcols.ModelMatrix(basis, column(0, 0, 0, 1, 2, 3))
		check.Mentions(t, err, word)
	}
}
