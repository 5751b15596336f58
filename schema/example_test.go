package schema_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
)

func ExampleInfer() {
	data, _ := frame.New(frame.Floats("x", []float64{1, 2, 6}), frame.Ints("year", []int{2024, 2025, 2026}))
	sch, err := schema.Infer(term.Cross(term.Var("x"), term.Var("year")), data, schema.Contrasts("year", contrasts.Helmert{}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sch)
	if x, found := sch.Lookup(term.Var("x")); found {
		fmt.Printf("%+v\n", x.(term.ContinuousTerm).Summary())
	}
	// Output:
	// Schema with 2 entries:
	//   x => x(continuous)
	//   year => year(HelmertCoding:3→2)
	// {Mean:3 Variance:7 Min:1 Max:6}
}
