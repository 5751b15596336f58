package main

import (
	"log"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
)

// must returns v, and panics on an error, which fails the test.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// The figures are those of mgcv's gam; see testdata/reference.R.
func Example() {
	if err := run("../penguins.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// GCV 140393.6 with 5.149 effective parameters
	// predicted: [3457.4 3594.8 3904.8 NaN]
	// standard errors: [53.68 40.35 41.86 NaN]
}

func fitSmooth(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
	return fit.With(smoother{}, f, data)
}

func TestParametricCoefficientMatchesMgcv(t *testing.T) {
	f := must(env.Parse("body_mass_g ~ s(flipper_length_mm, k=8) + year"))
	rows := must(fitSmooth(f, must(csvframe.ReadFile("../penguins.csv")))).CoefTable(0.95).Rows
	year := rows[len(rows)-1]
	got := []float64{year.Estimate, year.StdErr, year.DOF}
	if want := []float64{-89.366244, 25.371373, 336.85078}; !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("the estimate, its error and its degrees of freedom are %v, but gam has %v", got, want)
	}
}

func TestBadInput(t *testing.T) {
	penguins := must(csvframe.ReadFile("../penguins.csv"))
	for formula, cause := range map[string]string{
		"body_mass_g ~ year":                                 "needs a spline",
		"body_mass_g ~ sex:s(bill_depth_mm)":                 "in no interaction",
		"body_mass_g ~ s(bill_depth_mm) + s(bill_length_mm)": "s(bill_length_mm) cannot be smoothed",
		"body_mass_g ~ s(bill_depth_mm) + bill_depth_mm":     "collinear",
		"body_mass_g ~ s(bill_depth_mm) + offset(year)":      "offset(year)",
	} {
		_, err := fitSmooth(must(env.Parse(formula)), penguins)
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: the error is %v, and should have %q", formula, err, cause)
		}
	}
}

func TestLaws(t *testing.T) {
	const formula = "y ~ s(w, k=5)"
	proptest.CheckSyntax(t, env, formula, proptest.Cases(8), proptest.MaxRows(1000))
	// GCV is flat at its minimum, so rounding may move λ by a step of the search.
	proptest.CheckModel(t, must(env.Parse(formula)), fitSmooth, proptest.Cases(8), proptest.MaxRows(1000), proptest.Tolerance(1e-5))
}
