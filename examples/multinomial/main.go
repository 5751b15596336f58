// Multinomial shows a model whose response is classes, with more coefficients
// than columns and several predictions for a row: the multinomial logit. Run it
// from the repository's root.
package main

import (
	"bytes"
	"fmt"
	"log"

	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/patsycompat"
)

func run(path string) error {
	data, err := csvframe.ReadFile(path)
	if err != nil {
		return err
	}
	f, err := patsycompat.Parse("island ~ flipper_length_mm + sex")
	if err != nil {
		return err
	}
	model, err := fitMultinomial(f, data)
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
	if err := run("examples/penguins.csv"); err != nil {
		log.Fatal(err)
	}
}
