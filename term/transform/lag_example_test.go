package transform_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

func ExamplePanel() {
	data, _ := frame.New(
		frame.Strings("firm", []string{"a", "b", "a", "b", "a"}),
		frame.Ints("year", []int{2021, 2020, 2020, 2021, 2023}),
		frame.Floats("sales", []float64{11, 50, 10, 55, 14}),
	)
	panel := transform.Panel{By: []term.Term{term.Var("firm")}, Time: term.Var("year")}
	cols, err := modelcols.BuildTerm(panel.Lag(term.Var("sales"), 1), data, modelcols.Model(nil))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cols.Predictors.Names(), cols.Predictors.RawMatrix().Data, "in the rows", cols.Rows())
	// Output: [lag(sales, 1, by=firm, time=year)] [10 50] in the rows [0 3]
}
