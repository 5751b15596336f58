package main

import (
	"log"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/reference"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
)

func TestWithinEqualsLeastSquaresWithDummies(t *testing.T) {
	penguins := reference.Must(csvframe.ReadFile("../penguins.csv"))
	y, slopes, year := term.Var("body_mass_g"), term.Cross(term.Var("sex"), term.Var("flipper_length_mm")), term.Var("year")
	dummies := reference.Must(fit.OLS(term.Formula(y, term.Sum(term.C(year, nil), slopes)), penguins))
	for _, f := range []term.FormulaTerm{
		term.Formula(y, term.Sum(term.Const(1), slopes, fe{year})),
		reference.Must(patsycompat.Env{Model: within{}}.Parse("body_mass_g ~ fe(year) + sex*flipper_length_mm")),
	} {
		model := reference.Must(fitWithin(f, penguins))
		reference.CloseRatio(t, "slopes", model.Coef(), dummies.Coef()[3:], 1e-9)
		reference.CloseRatio(t, "errors", model.StdErr(), dummies.StdErr()[3:], 1e-9)
		reference.CloseRatio(t, "predictions", reference.Must(model.Predict(penguins)).Mean, reference.Must(dummies.Predict(penguins)).Mean, 1e-9)
	}
}

// The estimates and errors are those of R's lm with a dummy for each species.
func Example() {
	if err := run("../penguins.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Estimate  Std. error      t         p  Lower 95%  Upper 95%
	// sex: male           530.381     37.8101  14.03  2.41e-35        456    604.762
	// flipper_length_mm   20.0249     2.84577   7.04  1.15e-11    14.4267    25.6232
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
