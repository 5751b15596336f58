package main

import (
	"log"
)

// The steps and criteria are those of R's step on the complete rows.
func Example() {
	if err := run("../penguins.csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// + flipper_length_mm  BIC 4939.6
	// + sex                BIC 4877.7
	// + species            BIC 4763.6
	// + species & sex      BIC 4754.4
	// + bill_depth_mm      BIC 4743.5
	// + bill_length_mm     BIC 4740.2
	// 333 rows: 1 + flipper_length_mm + sex + species + bill_depth_mm + bill_length_mm + species & sex
}
