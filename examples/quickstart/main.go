// Quickstart is the program on the first page of the README.
package main

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
)

func main() {
	data, err := frame.New(
		frame.Floats("yield", []float64{4.1, 5.2, 5.9, 5.0, 6.3, 6.8}),
		frame.Floats("dose", []float64{1, 2, 4, 1, 2, 4}),
		frame.Strings("soil", []string{"clay", "clay", "clay", "loam", "loam", "loam"}),
	)
	check(err)
	formula, err := patsycompat.Parse("yield ~ soil + log2(dose)")
	check(err)
	model, err := fit.OLS(formula, data)
	check(err)
	fmt.Print(model.CoefTable(0.95))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
