// Fixedeffects shows a type of model with traits and syntax of its own: it
// drops the intercept, and reads fe(g) as a term that makes no columns. Run it
// from the repository's root.
package main

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

func run(path string) error {
	penguins, err := csvframe.ReadFile(path)
	if err != nil {
		return err
	}
	built := term.Formula(term.Var("body_mass_g"), term.Sum(term.Var("sex"), term.Var("flipper_length_mm"), fe{term.Var("species")}))
	parsed, err := patsycompat.Env{Model: within{}}.Parse("body_mass_g ~ sex + flipper_length_mm + fe(species)")
	if err != nil {
		return err
	}
	for _, f := range []term.FormulaTerm{built, parsed} {
		model, err := fitWithin(f, penguins)
		if err != nil {
			return err
		}
		fmt.Println(model)
	}
	return nil
}

func main() {
	if err := run("examples/penguins.csv"); err != nil {
		log.Fatal(err)
	}
}
