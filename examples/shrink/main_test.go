package main

import (
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/modelcols"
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

// The figures are R's; see testdata/reference.R.
func Example() {
	if err := run("../penguins.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	//              Estimate  Std. error      t         p  Lower 95%  Upper 95%
	// Intercept     3841.15     128.017  30.00  1.93e-96    3589.32    4092.98
	// sex[T.male]   668.458     37.3608  17.89  1.46e-50    594.964    741.953
	//
	// shrunk: [-449.3 -357.9 807.1 67.6 -58.1 -9.5]
	// predicted: [4050.9 3382.4 3382.4 NaN]
}

func ExampleShrink() {
	penguins := must(csvframe.ReadFile("../penguins.csv"))
	own := Shrink(term.Var("species"))
	design := must(modelcols.Learn(term.Formula(term.Var("body_mass_g"), term.Sum(term.Var("sex"), own)), penguins))
	fmt.Printf("predictors: %q\n", design.Predictors().Names())
	fmt.Printf("part: %q\n", design.Parts(own)[0].Names())
	// Output:
	// predictors: ["(Intercept)" "sex: male"]
	// part: ["species: Adelie" "species: Chinstrap" "species: Gentoo"]
}

func ExampleParse() {
	f := must(Parse("body_mass_g ~ sex + shrink(species*island)"))
	fmt.Println(must(env.Format(f)))
	// Output:
	// body_mass_g ~ 1 + sex + shrink(species + island + species:island)
}

func ExampleFit() {
	penguins := must(csvframe.ReadFile("../penguins.csv"))
	f := must(Parse("body_mass_g ~ sex + shrink(species)"))
	_, err := Fit(f, penguins, fit.Weights(term.Var("year")))
	fmt.Println(err)
	_, err = Fit(f, penguins, fit.Robust(fit.HC1))
	fmt.Println(err)
	// Output:
	// term weights(year), column "year": this model cannot use weights
	// this model cannot use the option Robust
}

func TestBadInput(t *testing.T) {
	penguins := must(csvframe.ReadFile("../penguins.csv"))
	for _, c := range []struct {
		formula string
		lambda  float64
		cause   string
	}{
		{"body_mass_g ~ sex", 1, "needs one shrink"},
		{"body_mass_g ~ shrink(sex) + shrink(island)", 1, "needs one shrink"},
		{"body_mass_g ~ 0 + shrink(sex)", 1, "a column outside"},
		{"body_mass_g ~ year + I(2*year) + shrink(sex)", 1, "collinear"},
		{"body_mass_g ~ shrink(sex)", 0, "must be positive"},
		{"body_mass_g ~ shrink(sex)", math.NaN(), "must be positive"},
	} {
		_, err := Fit(must(Parse(c.formula)), penguins, Penalty(c.lambda))
		if err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: the error is %v, and should have %q", c.formula, err, c.cause)
		}
	}
}

func TestLaws(t *testing.T) {
	const formula = "y ~ shrink(group + w)"
	proptest.CheckSyntax(t, env, formula, proptest.Cases(8), proptest.MaxRows(1000))

	fitter := func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) { return Fit(f, data) }
	proptest.CheckModel(t, must(Parse(formula)), fitter, proptest.Cases(8), proptest.MaxRows(1000))
}
