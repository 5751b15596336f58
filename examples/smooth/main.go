// Smooth shows an estimator that looks into its design: a regression with a
// spline s(x), whose roughness is penalized as much as generalized
// cross-validation says. Run it from the repository's root.
package main

import (
	"bytes"
	"fmt"
	"log"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame/csvframe"
)

func run(path string) error {
	data, err := csvframe.ReadFile(path)
	if err != nil {
		return err
	}
	f, err := env.Parse("body_mass_g ~ s(flipper_length_mm, k=8) + year")
	if err != nil {
		return err
	}
	model, err := fit.With(smoother{}, f, data)
	if err != nil {
		return err
	}

	var file bytes.Buffer
	if err := model.Save(&file); err != nil {
		return err
	}
	loaded, err := load(&file)
	if err != nil {
		return err
	}
	predicted, err := loaded.Predict(data.Slice(0, 4), fit.StdErrs())
	if err != nil {
		return err
	}
	chosen := loaded.State().(smoothing)
	fmt.Printf("GCV %.1f with %.3f effective parameters\n", chosen.GCV, chosen.Parameters)
	fmt.Printf("predicted: %.1f\nstandard errors: %.2f\n", predicted.Mean, predicted.StdErr)
	return nil
}

func main() {
	if err := run("examples/penguins.csv"); err != nil {
		log.Fatal(err)
	}
}
