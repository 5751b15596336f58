package mixed_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/term"
)

func ExampleLinear() {
	data, err := csvframe.ReadFile("testdata/sleepstudy.csv")
	if err != nil {
		log.Fatal(err)
	}
	f, err := mixed.Parse("Reaction ~ Days + (Days | Subject)")
	if err != nil {
		log.Fatal(err)
	}
	m, err := mixed.Linear(f, data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(m)
	// Output:
	// Linear mixed model, by REML: Reaction ~ 1 + Days + (1 + Days | Subject)
	//
	//            Estimate  Std. error   Dof      t         p  Lower 95%  Upper 95%
	// Intercept   251.405     6.82456  17.0  36.84  1.17e-17    237.007    265.804
	// Days        10.4673     1.54579  17.0   6.77  3.26e-06    7.20596    13.7286
	//
	// Grouping  Effect     Groups  Std. dev.  Corr.
	// Subject   Intercept      18    24.7405
	//           Days                 5.92213  0.066
	// Residual                       25.5918
	//
	// Observations               180 (0 dropped for missing values)
	// Restricted log-likelihood  -871.814
	// AIC, BIC                   1755.63, 1774.79
}

// The response is cases + the others, and each herd has its own intercept.
func ExampleGLM() {
	data, err := csvframe.ReadFile("testdata/cbpp.csv")
	if err != nil {
		log.Fatal(err)
	}
	f, err := mixed.Parse("incidence + I(size - incidence) ~ period + (1 | herd)")
	if err != nil {
		log.Fatal(err)
	}
	m, err := mixed.GLM(f, data, fit.Binomial{})
	if err != nil {
		log.Fatal(err)
	}
	herds := m.Groupings()[0]
	fmt.Printf("log-odds by period: %.3f\n", m.Coef()[1])
	fmt.Printf("standard deviation of herds: %.3f\n", herds.StdDev[0])
	fmt.Printf("herd %s: %.2f ± %.2f\n", herds.Label(0), herds.Modes.At(0, 0), herds.ModeStdDev.At(0, 0))
	// Output:
	// log-odds by period: -0.559
	// standard deviation of herds: 0.664
	// herd 1: 0.58 ± 0.35
}

func ExampleRandom() {
	y, x, school, class := term.Var("y"), term.Var("x"), term.Var("school"), term.Var("class")
	f := term.Formula(y, term.Sum(x, mixed.Random(x, term.Nest(school, class))))
	fmt.Println(term.Name(f))
	// Output: y ~ x + (1 + x | school) + (1 + x | school:class)
}

// A person who was not in the study gets the prediction for a typical one.
func Example_unseenGroup() {
	data, err := csvframe.ReadFile("testdata/sleepstudy.csv")
	if err != nil {
		log.Fatal(err)
	}
	f, err := mixed.Parse("Reaction ~ Days + (Days | Subject)")
	if err != nil {
		log.Fatal(err)
	}
	m, err := mixed.Linear(f, data)
	if err != nil {
		log.Fatal(err)
	}
	predictor, err := m.NewPredictor()
	if err != nil {
		log.Fatal(err)
	}
	value, err := predictor.Predict([]frame.Value{frame.Float(5), frame.Int(999)})
	if caveat, ok := errors.AsType[*fit.Caveat](err); ok {
		fmt.Println(caveat.Kind)
		err = nil // the value stands
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", value)
	// Output:
	// unseen-group
	// 303.7
}
