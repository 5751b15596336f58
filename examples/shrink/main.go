// Shrink is the modelling package that docs/tutorial-package.md builds: least
// squares in which the terms inside shrink(...) have a ridge penalty. Run it
// from the repository's root.
package main

import (
	"bytes"
	"fmt"
	"log"

	"github.com/termwise/termwise/frame/csvframe"
)

func run(path string) error {
	penguins, err := csvframe.ReadFile(path)
	if err != nil {
		return err
	}
	f, err := Parse("body_mass_g ~ sex + shrink(species + island)")
	if err != nil {
		return err
	}
	model, err := Fit(f, penguins, Penalty(5))
	if err != nil {
		return err
	}
	fmt.Println(model.CoefTable(0.95))

	var file bytes.Buffer
	if err := model.Save(&file); err != nil {
		return err
	}
	loaded, err := Load(&file)
	if err != nil {
		return err
	}
	predicted, err := loaded.Predict(penguins.Slice(0, 4))
	if err != nil {
		return err
	}
	fmt.Printf("shrunk: %.1f\n", loaded.State().(Shrunk).Coef)
	fmt.Printf("predicted: %.1f\n", predicted.Mean)
	return nil
}

func main() {
	if err := run("examples/penguins.csv"); err != nil {
		log.Fatal(err)
	}
}
