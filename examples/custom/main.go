// Custom shows a user's own transform and coding, in a formula string and in
// a model that is saved and loaded. Run it from the repository's root.
package main

import (
	"bytes"
	"fmt"
	"log"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

var env = patsycompat.Env{
	Transforms: []term.Transform{unitRange{}},
	Codings:    map[string]contrasts.Coding{"Staircase": staircase{}},
}

func run(path string) error {
	penguins, err := csvframe.ReadFile(path)
	if err != nil {
		return err
	}
	f, err := env.Parse("body_mass_g ~ C(year, Staircase) + unit(flipper_length_mm)")
	if err != nil {
		return err
	}
	model, err := fit.OLS(f, penguins)
	if err != nil {
		return err
	}
	var file bytes.Buffer
	if err := model.Save(&file); err != nil {
		return err
	}

	// The loader needs the transform's code. The coding was saved as its matrix.
	loaded, err := fit.LoadRegression(&file, fit.DesignCode(apply.Transforms(unitRange{})))
	if err != nil {
		return err
	}
	for _, c := range loaded.CoefTable(0.95).Rows {
		fmt.Printf("%-26s %7.1f\n", c.Name, c.Estimate)
	}
	for _, m := range []*fit.Regression{model, loaded} {
		predicted, err := m.Predict(penguins.Slice(0, 3))
		if err != nil {
			return err
		}
		fmt.Printf("predicted: %.2f\n", predicted.Mean)
	}
	return nil
}

func main() {
	if err := run("examples/penguins.csv"); err != nil {
		log.Fatal(err)
	}
}
