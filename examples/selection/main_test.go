package main

import (
	"io"
	"log"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
)

// The steps and criteria are those of R's step on the complete rows.
func Example() {
	if err := run("../penguins.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// + flipper_length_mm  BIC 4939.6
	// + sex                BIC 4877.7
	// + species            BIC 4763.6
	// + species & sex      BIC 4754.4
	// + bill_depth_mm      BIC 4743.5
	// + bill_length_mm     BIC 4740.2
	// 333 rows: 1 + flipper_length_mm + sex + species + bill_depth_mm + bill_length_mm + species & sex
}

// With the main effects of a formula as its candidates, selection is an estimator.
func TestLaws(t *testing.T) {
	proptest.CheckEstimator(t, func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
		mainEffects := term.Sum(term.Factors(f.Predictors())...)
		best, err := forward(io.Discard, f.Response(), mainEffects, data)
		if err != nil {
			return nil, err
		}
		return best.Model, nil
	}, proptest.Cases(10))
}
