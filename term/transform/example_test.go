package transform_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// The mean is learned once, and new data is measured from it.
func ExampleMean() {
	training, _ := frame.New(frame.Floats("x", []float64{1, 2, 6}))
	later, _ := frame.New(frame.Floats("x", []float64{10, 20}))
	x := term.Var("x")
	design, err := modelcols.Learn(transform.Sub(x, transform.Mean(x)), training)
	if err != nil {
		log.Fatal(err)
	}
	cols, err := modelcols.Build(design, later)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cols.Predictors)
	// Output:
	// 2×2 design matrix
	// (Intercept)  x - mean(x)
	//           1            7
	//           1           17
	// Terms: (Intercept) [0:1] x - mean(x) [1:2]
}
