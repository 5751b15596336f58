package main

import (
	"log"
)

// The figures are those of the same equations, solved in R.
func Example() {
	if err := run("../penguins.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// (Intercept)                       4171.4
	// species: Adelie                    -38.4
	// species: Chinstrap                -208.1
	// species: Gentoo                    246.5
	// standardize(flipper_length_mm)     550.5
	// predicted: [3352 3548 3901 NaN]
}
