package termwise_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	data, err := frame.New(
		frame.Floats("y", []float64{1, 3, 2, 8}),
		frame.Floats("x", []float64{1, 2, 3, 4}),
		frame.Strings("a", []string{"p", "q", "p", "q"}),
	)
	check(err)
	f := term.Formula(term.Var("y"), term.Cross(term.Var("a"), term.Var("x")))

	sch, err := schema.Infer(f, data) // what the data is
	check(err)
	design, err := apply.Schema(f, sch, traits.Statistical{}) // how this model codes it
	check(err)
	cols, err := modelcols.Build(design, data) // the numbers
	check(err)
	fmt.Println(cols.Predictors)
	// Output:
	// 4×4 design matrix
	// (Intercept)  a: q  x  a: q & x
	//           1     0  1         0
	//           1     1  2         2
	//           1     0  3         0
	//           1     1  4         4
	// Terms: (Intercept) [0:1] a [1:2] x [2:3] a & x [3:4]
}
