package main

import (
	"log"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
)

// The figures are those of the same equations, solved in R.
func Example() {
	if err := run("../penguins.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// (Intercept)                       4171.4
	// species: Adelie                    -38.4
	// species: Chinstrap                -208.1
	// species: Gentoo                    246.5
	// standardize(flipper_length_mm)     550.5
	// predicted: [3352 3548 3901 NaN]
}

// A penalized fit usually depends on the coding, and so skips the law Invariance.
// This one keeps it, because every level has a column whatever the coding.
func TestLaws(t *testing.T) {
	proptest.CheckEstimator(t, func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
		return fit.With(ridge{penalty: 2}, f, data)
	})
}
