package main

import (
	"fmt"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/effects"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/patsycompat"
)

// train fits the model to a CSV file, describes it, and saves it.
func train(dataPath, modelPath string) error {
	penguins, err := csvframe.ReadFile(dataPath)
	if err != nil {
		return err
	}
	for _, column := range penguins.Columns() {
		fmt.Printf("%-18s %-8s %v\n", column.Name(), column.Kind(), column.At(0))
	}

	formula, err := patsycompat.Parse("body_mass_g ~ species*sex + center(log(flipper_length_mm))")
	if err != nil {
		return err
	}
	model, err := fit.OLS(formula, penguins)
	if err != nil {
		return err
	}
	for _, warning := range append(penguins.Warnings(), model.Warnings()...) {
		fmt.Println("warning:", warning)
	}
	fmt.Printf("%v penguins, %d dropped, R² %.3f\n", model.Observations(), model.Dropped(), model.R2())
	fmt.Print(model.CoefTable(0.95))

	if err := printEffects(model, penguins); err != nil {
		return err
	}
	return model.SaveFile(modelPath)
}

// printEffects prints what the model says of sex and of flippers, in grams.
func printEffects(model *fit.Regression, penguins frame.Source) error {
	gaps, err := effects.Slopes(model.Model, penguins, "sex", effects.By("species"))
	if err != nil {
		return err
	}
	fmt.Print(gaps)

	slope, err := effects.Slopes(model.Model, penguins, "flipper_length_mm")
	if err != nil {
		return err
	}
	fmt.Print(slope)
	return nil
}
