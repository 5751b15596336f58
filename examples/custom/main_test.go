package main

import (
	"log"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/modelcols"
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

func TestTheSlopeIsOneOverTheRange(t *testing.T) {
	data, _ := frame.New(frame.Floats("x", []float64{1, 5}))
	design, err := modelcols.Learn(term.Stateful(unitRange{}, term.Var("x")), data)
	if err != nil {
		t.Fatal(err)
	}
	for slope, err := range inspect.Slopes(design, data, "x") {
		if err != nil {
			t.Fatal(err)
		}
		if got := slope.Predictors.At(0, 1); got != 0.25 {
			t.Errorf("got the slope %v, want 0.25", got)
		}
	}
}

func TestLaws(t *testing.T) {
	proptest.CheckTransform(t, func(x term.Term) term.Term { return term.Stateful(unitRange{}, x) }, proptest.Env(env))
	proptest.CheckCoding(t, staircase{}, proptest.Env(env), proptest.Cases(12))
}
