// Cox shows a model with a response of two columns, syntax of its own, and a
// state that predicts: proportional hazards regression with strata. The trial
// that it analyses is made up. Run it from the repository's root.
package main

import (
	"bytes"
	"fmt"
	"log"

	"github.com/termwise/termwise/frame/csvframe"
)

func run(path string) error {
	data, err := csvframe.ReadFile(path)
	if err != nil {
		return err
	}
	f, err := env.Parse("Surv(weeks, relapsed) ~ arm + age + strata(clinic)")
	if err != nil {
		return err
	}
	model, err := fitCox(f, data)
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
	predicted, err := loaded.Predict(data.Slice(0, 4))
	if err != nil {
		return err
	}
	fmt.Print(loaded)
	for k, name := range loaded.Outputs() {
		fmt.Printf("%s: %.5g\n", name, predicted.Columns[k])
	}
	return nil
}

func main() {
	if err := run("examples/cox/trial.csv"); err != nil {
		log.Fatal(err)
	}
}
