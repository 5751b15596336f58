package main

import (
	"log"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/proptest"
)

// must returns v, and panics on an error, which fails the test.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// The figures are those of R's coxph and survfit; see testdata/reference.R.
func Example() {
	if err := run("trial.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Surv(weeks, relapsed) ~ 0 + arm + age + strata(clinic)
	//
	//               Estimate  Std. error      z         p   Lower 95%  Upper 95%
	// arm[T.high]   -1.16823     0.32772  -3.56  0.000364    -1.81055  -0.525912
	// arm[T.low]   -0.385615    0.305322  -1.26     0.207   -0.984034   0.212805
	// age          0.0238395   0.0108536   2.20    0.0281  0.00256686  0.0451121
	// risk: [1.6774 1.7107 1.8452 0.76371]
	// median: [28 8 4 42]
}

func TestWithoutStrataAndWithExpressionsInSurv(t *testing.T) {
	model := must(fitCox(must(env.Parse("Surv(weeks - 1, relapsed == 1) ~ age")), must(csvframe.ReadFile("trial.csv"))))
	got := []float64{model.Coef()[0], model.StdErr()[0]}
	if want := []float64{0.02085417756, 0.009991302289}; !floats.EqualApprox(got, want, 1e-10) {
		t.Errorf("the estimate and its error are %v, but coxph has %v", got, want)
	}
}

func TestBadInput(t *testing.T) {
	trial := must(csvframe.ReadFile("trial.csv"))
	for formula, cause := range map[string]string{
		"weeks ~ age":                                     "needs Surv(time, status)",
		"Surv(weeks, relapsed + 1) ~ age":                 "a status must be",
		"Surv(weeks, relapsed) ~ strata(arm)":             "a predictor",
		"Surv(weeks, relapsed) ~ age + offset(age)":       "offset(age)",
		"Surv(weeks, relapsed) ~ age + (1 | clinic)":      "mixed",
		"Surv(weeks, relapsed) ~ age + fe(clinic)":        "absorb",
		"Surv(weeks, relapsed) ~ age:strata(clinic)":      "strata(clinic)",
		"Surv(weeks, relapsed) ~ age + I(age / 3)":        "collinear",
		"Surv(weeks, relapsed) ~ clinic + strata(clinic)": "collinear",
		"Surv(weeks, relapsed) ~ weeks":                   "foretell",
	} {
		f, err := env.Parse(formula)
		if err == nil {
			_, err = fitCox(f, trial)
		}
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: the error is %v, and should have %q", formula, err, cause)
		}
	}
}

func TestOneStratumGetsAWarning(t *testing.T) {
	f := must(env.Parse("Surv(weeks, relapsed) ~ arm + strata(age > 0)"))
	warnings := must(fitCox(f, must(csvframe.ReadFile("trial.csv")))).Warnings()
	if len(warnings) != 1 || !strings.Contains(warnings[0].Message, "strata(age > 0)") {
		t.Errorf("the warnings are %v", warnings)
	}
}

func TestLaws(t *testing.T) {
	const formula = "Surv(y, event) ~ strata(group)"
	proptest.CheckSyntax(t, env, formula, proptest.Cases(8), proptest.MaxRows(1000))
	proptest.CheckModel(t, must(env.Parse(formula)), fitCox, proptest.Cases(8), proptest.MaxRows(1000))
}
