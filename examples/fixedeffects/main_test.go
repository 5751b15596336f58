package main

import (
	"log"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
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

func TestWithinEqualsLeastSquaresWithDummies(t *testing.T) {
	penguins := must(csvframe.ReadFile("../penguins.csv"))
	y, year := term.Var("body_mass_g"), term.Var("year")
	slopes := term.Cross(term.Var("sex"), term.Var("flipper_length_mm"))
	dummies := must(fit.OLS(term.Formula(y, term.Sum(term.C(year, nil), slopes)), penguins))
	const absorbed = 3 // the intercept and two years

	same := func(what string, got, want []float64) {
		t.Helper()
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-9, 0), cmpopts.EquateNaNs()); diff != "" {
			t.Errorf("%s (-want +got):\n%s", what, diff)
		}
	}
	for _, f := range []term.FormulaTerm{
		term.Formula(y, term.Sum(term.Const(1), slopes, fe{year})),
		must(patsycompat.Env{Model: within{}}.Parse("body_mass_g ~ fe(year) + sex*flipper_length_mm")),
	} {
		model := must(fitWithin(f, penguins))
		same("slopes", model.Coef(), dummies.Coef()[absorbed:])
		same("errors", model.StdErr(), dummies.StdErr()[absorbed:])
		same("predictions", must(model.Predict(penguins)).Mean, must(dummies.Predict(penguins)).Mean)
	}
}

// The estimates and errors are those of R's lm with a dummy for each species.
func Example() {
	if err := run("../penguins.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// body_mass_g ~ 0 + sex + flipper_length_mm + fe(C(species))
	//
	//                    Estimate  Std. error      t         p  Lower 95%  Upper 95%
	// sex: male           530.381     37.8101  14.03  2.41e-35        456    604.762
	// flipper_length_mm   20.0249     2.84577   7.04  1.15e-11    14.4267    25.6232
	//
	// body_mass_g ~ 0 + sex + flipper_length_mm + fe(C(species))
	//
	//                    Estimate  Std. error      t         p  Lower 95%  Upper 95%
	// sex[T.male]         530.381     37.8101  14.03  2.41e-35        456    604.762
	// flipper_length_mm   20.0249     2.84577   7.04  1.15e-11    14.4267    25.6232
}

func TestLaws(t *testing.T) {
	proptest.CheckTerm(t, func(x term.Term) term.Term { return fe{x} }, proptest.Input(frame.KindText))
	// The groups' means live in the Predict function, which cannot be saved.
	proptest.CheckEstimator(t, func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
		return fitWithin(f.WithSides(f.Response(), term.Sum(f.Predictors(), fe{term.Var("group")})), data)
	}, proptest.Skip(proptest.Saving))
}
