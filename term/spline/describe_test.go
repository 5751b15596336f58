package spline_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
	"github.com/termwise/termwise/term/transform"
)

// These are the data and the knots of testdata/record.R.
var (
	recordedTable = check.Must(frame.New(
		frame.Floats("x", []float64{0, 0.4, 1, 1.7, 2.5, 3, 4.2, 5.5, 6.1, 7}),
		frame.Floats("z", []float64{3, 1, 4, 1.5, 5, 2, 2.6, 3.5, 4.4, 1.2}),
	))
	innerKnots = spline.Knots(1, 2.5, 6)
	allKnots   = []float64{0, 1, 2.5, 6, 7}
)

func recorded(name string) []float64 {
	var all map[string][]float64
	check.Must(0, json.Unmarshal(check.Must(os.ReadFile("testdata/recorded.json")), &all))
	return all[name]
}

// described returns the description of a basis, from a design that was saved and loaded.
func described(basis term.Term) (spline.Description, error) {
	var file bytes.Buffer
	check.Must(0, check.Must(modelcols.Learn(term.Named("s", basis), recordedTable)).Save(&file))
	return spline.Describe(check.Must(apply.Load(&file)).Predictors().Factors()[0])
}

func cells(m mat.Matrix) []float64 { return mat.DenseCopyOf(m).RawMatrix().Data }

func TestPenaltiesAreMgcvs(t *testing.T) {
	whole := spline.IncludeIntercept()
	for name, basis := range map[string]term.Term{
		"cr":          spline.CR(x, innerKnots),
		"cr centered": spline.CR(x, innerKnots, spline.Centered()),
		"cc":          spline.CC(x, innerKnots),
		"bs":          spline.BS(x, innerKnots, whole),
		"bs degree 5": spline.BS(x, innerKnots, whole, spline.Degree(5)),
		"bs degree 1": spline.BS(x, innerKnots, whole, spline.Degree(1)),
	} {
		d := check.Must(described(basis))
		check.Close(t, name+" knots", d.Knots, allKnots, 0)
		check.Close(t, name, cells(d.Penalties[0]), recorded(name), 1e-12)
		if d.Cyclic != (name == "cc") || len(d.Penalties) != 1 {
			t.Errorf("%s is described as %+v", name, d)
		}
	}

	margins := []term.Term{spline.CR(x, innerKnots), spline.CR(z, spline.Knots(2))}
	free := check.Must(described(spline.TE(margins)))
	check.Close(t, "te 1", cells(free.Penalties[0]), recorded("te 1"), 1e-12)
	check.Close(t, "te 2", cells(free.Penalties[1]), recorded("te 2"), 1e-12)
	check.Close(t, "te knots", free.Margins[1].Knots, []float64{1, 2, 5}, 0)
	centered := check.Must(described(spline.TE(margins, spline.Centered())))
	check.Close(t, "te centered", cells(centered.Penalties[1]), recorded("te centered 2"), 1e-12)
}

// ns spans the same curves as cr, whose coefficients are the values at the knots.
func TestANaturalSplineHasThePenaltyOfTheSameCurves(t *testing.T) {
	natural := spline.NS(x, innerKnots)
	atKnots := check.Must(modelcols.ModelMatrix(alone(natural), column(allKnots...)))
	var want mat.Dense
	want.Product(atKnots.T(), mat.NewDense(5, 5, recorded("cr")), atKnots)
	check.Close(t, "ns", cells(check.Must(described(natural)).Penalties[0]), cells(&want), 1e-12)
}

func TestADescriptionIsTheCallersOwn(t *testing.T) {
	factor := check.Must(modelcols.Learn(spline.CR(x, innerKnots), recordedTable)).Predictors().Factors()[0]
	clear(check.Must(spline.Describe(factor)).Knots)
	check.Close(t, "knots", check.Must(spline.Describe(factor)).Knots, allKnots, 0)
}

func TestOnlyALearnedSplineIsDescribed(t *testing.T) {
	for _, other := range []term.Term{x, transform.Poly(x, 2), transform.Center(spline.CR(x, innerKnots)), term.C(x, nil)} {
		if _, err := described(other); !errors.Is(err, spline.ErrNotSpline) {
			t.Errorf("%s: got the error %v", term.Name(other), err)
		}
	}
	_, err := spline.Describe(spline.CR(x, innerKnots))
	check.Mentions(t, err, "has not learned")
	_, err = described(spline.TE([]term.Term{spline.CR(x, innerKnots), z}))
	check.Mentions(t, err, "margin", "z")
	_, err = spline.Describe(nil)
	check.Mentions(t, err, "nil")
}

// slopesAt returns the derivatives of a basis that has learned from recordedTable.
func slopesAt(basis term.Term, data *frame.Frame) []float64 {
	design := check.Must(modelcols.Learn(alone(basis), recordedTable))
	var slopes []float64
	for part, err := range inspect.Slopes(design, data, "x") {
		slopes = append(slopes, cells(check.Must(part, err).Predictors)...)
	}
	return slopes
}

// The first and last rows are on the bounds, where no difference can be taken across.
func TestSlopesOfBSplinesAreRs(t *testing.T) {
	want := recorded("bs slopes")
	for _, mode := range []spline.Extrapolation{spline.Raise, spline.Clip, spline.NA, spline.Extend} {
		basis := spline.BS(x, innerKnots, spline.IncludeIntercept(), spline.Extrapolate(mode))
		check.Close(t, string(mode), slopesAt(basis, recordedTable), want, 1e-13)
	}
	clipped := spline.BS(x, spline.DF(3), spline.Extrapolate(spline.Clip))
	check.Close(t, "beyond the bounds", slopesAt(clipped, column(-1, 8)), make([]float64, 6), 0)
}

// With knots at 0, 1 and 2, the natural spline through 0, 1 and 0 is (3x - x³)/2
// on the first piece. So its slope is 1.5 at the lower bound and -1.5 at the
// upper. The outer two splines follow, since the three reproduce 1 and x.
func TestCRGoesOnAlongItsTangent(t *testing.T) {
	basis := spline.CR(x, spline.Knots(1), spline.LowerBound(0), spline.UpperBound(2))
	beyond := column(-2, 6)
	got := check.Must(modelcols.ModelMatrix(alone(basis), beyond))
	check.Close(t, "values", cells(got), []float64{3.5, -3, 0.5, 1, -6, 6}, 1e-14)

	lower, upper := []float64{-1.25, 1.5, -0.25}, []float64{0.25, -1.5, 1.25}
	check.Close(t, "slopes", slopesAt(basis, column(-2, 0, 2, 6)), slices.Concat(lower, lower, upper, upper), 1e-14)
}
