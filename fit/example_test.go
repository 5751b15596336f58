package fit_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

func ExampleOLS() {
	data, _ := frame.New(frame.Floats("y", []float64{1, 3, 2, 6, math.NaN()}), frame.Floats("x", []float64{1, 2, 3, 4, 5}))
	model, err := fit.OLS(term.Formula(term.Var("y"), term.Var("x")), data)
	if err != nil {
		log.Fatal(err)
	}
	predicted, err := model.Predict(data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q %.2f, R² %.2f, %d dropped\n", model.Names(), model.Coef(), model.R2(), model.Dropped())
	fmt.Printf("%.1f\n", predicted.Mean)
	// Output:
	// ["(Intercept)" "x"] [-0.50 1.40], R² 0.70, 1 dropped
	// [0.9 2.3 3.7 5.1 6.5]
}

// The odds are 1 to 3 without the drug and 3 to 1 with it.
func ExampleGLM() {
	data, _ := frame.New(frame.Bools("drug", []bool{false, true}), frame.Ints("cured", []int{10, 30}), frame.Ints("ill", []int{30, 10}))
	f, err := patsycompat.Parse("cured + ill ~ drug")
	if err != nil {
		log.Fatal(err)
	}
	model, err := fit.GLM(f, data, fit.Binomial{})
	if err != nil {
		log.Fatal(err)
	}
	drug := model.CoefTable(0.95).Rows[1]
	fmt.Printf("%s: odds ratio %.1f (%.1f to %.1f)\n", drug.Name, math.Exp(drug.Estimate), math.Exp(drug.Lower), math.Exp(drug.Upper))
	// Output: drug[T.True]: odds ratio 9.0 (3.3 to 24.8)
}

// weightedMean is an estimator that streams.
type weightedMean struct{ sum, weight float64 }

func (m *weightedMean) Add(block *fit.Matrices) error {
	m.sum += floats.Dot(block.Y, block.Weights)
	m.weight += floats.Sum(block.Weights)
	return nil
}

func (m *weightedMean) Merge(other *weightedMean) error {
	m.sum, m.weight = m.sum+other.sum, m.weight+other.weight
	return nil
}

func ExampleFold() {
	for _, weights := range [][]float64{{3, 1}, {3, -1}} {
		data, _ := frame.New(frame.Floats("y", []float64{2, 6}), frame.Floats("w", weights))
		mf, err := fit.NewFrame(term.Formula(term.Var("y"), term.Const(1)), data, nil, fit.Weights(term.Var("w")))
		if err != nil {
			log.Fatal(err)
		}
		if mean, err := fit.Fold(mf, func() *weightedMean { return new(weightedMean) }); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(mean.sum / mean.weight)
		}
	}
	// Output:
	// 3
	// term weights(w), column "w", row 2: the weight -1 is negative
}
