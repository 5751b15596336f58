package fit_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
)

func ExampleNegativeBinomial() {
	data, _ := frame.New(
		frame.Ints("visits", []int{0, 1, 1, 9, 2, 3, 14, 25}),
		frame.Bools("ill", []bool{false, false, false, false, true, true, true, true}),
	)
	f, _ := patsycompat.Parse("visits ~ ill")
	model, err := fit.GLM(f, data, fit.NegativeBinomial{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("theta %.2f, deviance %.2f, null deviance %.2f\n", model.Theta(), model.Deviance(), model.NullDeviance())
	fmt.Print(model.CoefTable(0.95))
	// Output:
	// theta 1.00, deviance 8.75, null deviance 11.78
	//              Estimate  Std. error     z       p  Lower 95%  Upper 95%
	// Intercept      1.0116    0.583625  1.73   0.083  -0.132284    2.15549
	// ill[T.True]   1.38629    0.782979  1.77  0.0766  -0.148316     2.9209
}
