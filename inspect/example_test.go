package inspect_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
)

// The slope of each column with respect to dose, in each group at the mean dose.
func Example() {
	data, _ := frame.New(
		frame.Floats("dose", []float64{1, 2, 4, 9}),
		frame.Strings("group", []string{"a", "b", "a", "b"}),
	)
	formula, _ := patsycompat.Parse("I(dose**2) + group:log(dose)")
	design, _ := modelcols.Learn(formula, data)

	variables, _ := inspect.Variables(design, nil)
	fmt.Println(variables[0].Name, variables[0].Summary.Mean, variables[1].Name, variables[1].Levels)

	grid, _ := inspect.Grid(design, nil)
	for slope, err := range inspect.Slopes(design, grid, "dose") {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(slope.Columns.Predictors.Names())
		fmt.Println(mat.Formatted(slope.Predictors))
	}
	// Output:
	// dose 4 group [a b]
	// [Intercept I(dose ** 2) group[a]:log(dose) group[b]:log(dose)]
	// ⎡   0     8  0.25     0⎤
	// ⎣   0     8     0  0.25⎦
}

func ExampleGrid() {
	data, _ := frame.New(frame.Floats("dose", []float64{1, 9}), frame.Strings("group", []string{"a", "b"}))
	design, _ := patsycompat.IncrDBuilder("group + dose", data)

	grid, err := inspect.Grid(design, nil, inspect.Axis{Variable: "dose", Values: frame.Values(1, 5)})
	if err != nil {
		log.Fatal(err)
	}
	columns, err := modelcols.Build(design, grid)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(columns.Predictors))
	// Output:
	// ⎡1  0  1⎤
	// ⎢1  0  5⎥
	// ⎢1  1  1⎥
	// ⎣1  1  5⎦
}
