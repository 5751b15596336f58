package spline_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
)

func ExampleBS() {
	data, _ := frame.New(frame.Floats("x", []float64{0, 1, 2, 3, 4}))
	hats := spline.BS(term.Var("x"), spline.DF(2), spline.Degree(1))
	m, err := modelcols.ModelMatrix(term.Named("hat", hats), data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m)
	// Output:
	// 5×3 design matrix
	// (Intercept)  hat: 1  hat: 2
	//           1       0       0
	//           1     0.5       0
	//           1       1       0
	//           1     0.5     0.5
	//           1       0       1
	// Terms: (Intercept) [0:1] hat [1:3]
}
