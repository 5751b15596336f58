package main

import (
	"log"
	"testing"

	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
)

// The figures are those of R's lm on the same columns.
func Example() {
	if err := run("../penguins.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Intercept                   2857.8
	// C(year, Staircase)[≥2008]   -159.2
	// C(year, Staircase)[≥2009]    -56.8
	// unit(flipper_length_mm)     3003.9
	// predicted: [3316.00 3570.57 4028.79]
	// predicted: [3316.00 3570.57 4028.79]
}

func TestLaws(t *testing.T) {
	proptest.CheckTransform(t, func(x term.Term) term.Term { return term.Stateful(unitRange{}, x) }, proptest.Env(env))
	proptest.CheckCoding(t, staircase{}, proptest.Env(env), proptest.Cases(12))
}
