package apply_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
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

func ExampleDesign_Parts() {
	data, _ := frame.New(
		frame.Floats("x", []float64{0.5, 1, 2}),
		frame.Strings("site", []string{"north", "south", "north"}),
	)
	x, site := term.Var("x"), term.Var("site")
	random := term.Notated("({0} | {1})",
		term.Auxiliary("random", traits.Part(x, traits.Statistical{}), term.Group(site)))

	design, err := modelcols.Learn(term.Sum(term.Const(1), x, random), data)
	if err != nil {
		log.Fatal(err)
	}
	columns, err := modelcols.Build(design, data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(design)
	fmt.Println(design.Parts(random)[0].Names(), columns.Parts(0)[0].RawRowView(2))
	fmt.Println(columns.Auxiliary[0].Factors[1].Codes, design.Auxiliary()[0].Groups()[0].Label(1))
	// Output:
	// ~ 1 + x + (1 + x | site)
	// [(Intercept) x] [1 2]
	// [0 1 0] [south]
}

func ExampleDesign_MarshalJSON() {
	type job struct {
		Formula term.FormulaTerm
		Design  *apply.Design
	}
	data, _ := frame.New(frame.Floats("x", []float64{-1, 2, 5}))
	formula, _ := patsycompat.Parse("center(x) + I(x > 0)")
	design, _ := modelcols.Learn(formula, data)

	document, err := json.Marshal(job{formula, design})
	if err != nil {
		log.Fatal(err)
	}
	var read job
	if err := json.Unmarshal(document, &read); err != nil {
		log.Fatal(err)
	}
	fmt.Println(term.Equal(read.Formula, formula), read.Design.Predictors().Names())
	// Output: true [Intercept I(x > 0)[T.True] center(x)]
}
