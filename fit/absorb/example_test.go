package absorb_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/term"
)

func ExampleOLS() {
	data, err := csvframe.ReadFile("testdata/Grunfeld.csv")
	if err != nil {
		log.Fatal(err)
	}
	f, err := absorb.Parse("inv ~ value + capital + fe(firm) + fe(year)")
	if err != nil {
		log.Fatal(err)
	}
	m, err := absorb.OLS(f, data, fit.Cluster(term.Var("firm")))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(m)
	// Output:
	// Least squares: inv ~ value + capital + fe(firm) + fe(year)
	//
	//          Estimate  Std. error      t         p  Lower 95%  Upper 95%
	// value    0.117716   0.0108244  10.88  1.77e-06  0.0932293   0.142202
	// capital  0.357916   0.0478484   7.48  3.77e-05   0.249676   0.466157
	//
	// Observations         200 (0 dropped for missing values)
	// Groups               10 of firm, 20 of year
	// Rank of the effects  29
	// Residual dof         169
	// Residual std. error  51.7245
	// R²                   0.9517 (adjusted 0.9431)
	// Within R²            0.7201
	// Log-likelihood       -1056.13
	// AIC, BIC             2176.26, 2281.81
	// Standard errors      clustered, 10 clusters
}

// A state's tax moves the price of its cigarettes, but not the demand for them.
func ExampleInstruments() {
	data, err := csvframe.ReadFile("testdata/CigarettesSW.csv")
	if err != nil {
		log.Fatal(err)
	}
	f, err := absorb.Parse("log(packs) ~ log(income) + (log(price) ~ tax + taxs) + fe(state) + fe(year)")
	if err != nil {
		log.Fatal(err)
	}
	m, err := absorb.OLS(f, data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.CoefTable(0.95))
	fmt.Println("First stage:", m.FirstStages(0.95)[0].F)
	fmt.Println("Sargan:", m.Sargan())
	fmt.Println("Wu-Hausman:", m.WuHausman())
	// Output:
	//               Estimate  Std. error      t         p  Lower 95%   Upper 95%
	// log(income)  -0.271204    0.125472  -2.16     0.036  -0.523918  -0.0184904
	// log(price)    -1.28566    0.174651  -7.36  2.98e-09   -1.63742   -0.933894
	//
	// First stage: F(2, 44) = 55.7352, p 8.7e-13
	// Sargan: χ²(1) = 6.62037, p 0.0101
	// Wu-Hausman: F(1, 44) = 6.10766, p 0.0174
}

// With clustered errors, a Poisson fit suits any response that is not negative.
// Its coefficients of logarithms are elasticities.
func ExampleGLM() {
	data, err := csvframe.ReadFile("testdata/Grunfeld.csv")
	if err != nil {
		log.Fatal(err)
	}
	f, err := absorb.Parse("inv ~ log(value) + log(capital) + fe(firm) + fe(year)")
	if err != nil {
		log.Fatal(err)
	}
	m, err := absorb.GLM(f, data, fit.Poisson{}, fit.Cluster(term.Var("firm")))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f\n%.5f\n", m.Coef(), m.StdErr())
	// Output:
	// [0.56349 0.08269]
	// [0.21827 0.02849]
}
