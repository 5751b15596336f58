package main

import (
	"log"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/patsycompat"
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

// The figures are those of R's multinom; see testdata/reference.R.
func Example() {
	if err := run("../penguins.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// island ~ 1 + sex + flipper_length_mm
	//
	//                                Estimate  Std. error      z         p  Lower 95%   Upper 95%
	// Dream: Intercept                23.6031     2.70305   8.73   2.5e-18    18.3052      28.901
	// Dream: sex[T.male]             0.807807    0.307153   2.63   0.00854   0.205798     1.40982
	// Dream: flipper_length_mm      -0.121042   0.0137805  -8.78  1.58e-18  -0.148051  -0.0940323
	// Torgersen: Intercept             26.392      3.9293   6.72  1.86e-11    18.6908     34.0933
	// Torgersen: sex[T.male]         0.848585    0.397584   2.13    0.0328  0.0693348     1.62784
	// Torgersen: flipper_length_mm  -0.140649   0.0204182  -6.89  5.64e-12  -0.180668    -0.10063
	// Biscoe: [0.052192 0.19111 0.42456 NaN]
	// Dream: [0.63735 0.56805 0.42456 NaN]
	// Torgersen: [0.31046 0.24084 0.15088 NaN]
}

func TestTwoClassesAreLogisticRegression(t *testing.T) {
	penguins := must(csvframe.ReadFile("../penguins.csv"))
	f := must(patsycompat.Parse("sex ~ species + bill_depth_mm"))
	got := must(fitMultinomial(f, penguins))
	want := must(fit.GLM(f, penguins, fit.Binomial{}))
	if !floats.EqualApprox(got.Coef(), want.Coef(), 1e-7) || !floats.EqualApprox(got.StdErr(), want.StdErr(), 1e-6) {
		t.Errorf("got\n%vwant\n%v", got, want)
	}
}

func TestBadInput(t *testing.T) {
	penguins := must(csvframe.ReadFile("../penguins.csv"))
	for formula, cause := range map[string]string{
		"island ~ 0":                      "an intercept or a predictor",
		"island + sex ~ year":             "one factor",
		"I(year > 0) ~ sex":               "separate",
		"island ~ species":                "separate",
		"island ~ sex + offset(year)":     "offset(year)",
		"island ~ year + I(year / 3 + 1)": "collinear",
	} {
		_, err := fitMultinomial(must(patsycompat.Parse(formula)), penguins)
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: the error is %v, and should have %q", formula, err, cause)
		}
	}
}

func TestLaws(t *testing.T) {
	base := term.Formula(term.Var("class"), term.Sum())
	proptest.CheckModel(t, base, fitMultinomial, proptest.Cases(8), proptest.MaxRows(1000))
}
