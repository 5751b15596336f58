package apply_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

func ExampleSchema() {
	data, _ := frame.New(frame.Strings("a", []string{"p", "q", "p"}), frame.Strings("b", []string{"u", "v", "w"}))
	nested := term.Nest(term.Var("a"), term.Var("b"))
	sch, err := schema.Infer(nested, data)
	if err != nil {
		log.Fatal(err)
	}
	design, err := apply.Schema(nested, sch, traits.Statistical{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(design.Formula())
	fmt.Println(design.Predictors().Find("a & b"))
	// Output:
	// FormulaTerm
	// Predictors:
	//   1
	//   a(DummyCoding:2→1)
	//   a(FullDummyCoding:2→2) & b(DummyCoding:3→2)
	// {2 6} <nil>
}

func ExampleLoad() {
	data, _ := frame.New(frame.Floats("x", []float64{1, 2, 6}))
	design, err := patsycompat.IncrDBuilder("center(x)", data)
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := design.Save(&file); err != nil {
		log.Fatal(err)
	}
	loaded, err := apply.Load(&file)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(loaded, loaded.Variables())
	// Output: ~ 1 + center(x) [{x float}]
}
