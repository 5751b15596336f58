package effects_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/effects"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/patsycompat"
)

// penguins returns the data, and a model of them.
func penguins(formula string, family fit.Family) (*frame.Frame, *fit.Regression) {
	data, err := csvframe.ReadFile("../../examples/penguins.csv")
	if err != nil {
		log.Fatal(err)
	}
	f, err := patsycompat.Parse(formula)
	if err != nil {
		log.Fatal(err)
	}
	m, err := fit.GLM(f, data, family)
	if err != nil {
		log.Fatal(err)
	}
	return data, m
}

func ExampleMeans() {
	data, m := penguins("body_mass_g ~ species*sex + log(flipper_length_mm)", fit.Gaussian{})
	means, err := effects.Means(m.Model, data, []string{"species"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(means)
	// Output:
	// Mean of body_mass_g
	//
	// species    Estimate  Std. error  Dof       t          p  Lower 95%  Upper 95%
	// Adelie      3930.87     39.3012  326  100.02  1.02e-246    3853.55    4008.18
	// Chinstrap   3839.44     37.9168  326  101.26  2.08e-248    3764.85    3914.04
	// Gentoo       4774.7     50.2741  326   94.97  1.25e-239    4675.79     4873.6
	//
	// Averaged over sex, with equal weights.
	// At flipper_length_mm = 200.967.
}

func ExampleContrasts() {
	data, m := penguins("body_mass_g ~ species*sex + log(flipper_length_mm)", fit.Gaussian{})
	pairs, err := effects.Contrasts(m.Model, data, []string{"species"}, effects.Pairs())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(pairs)
	// Output:
	// Contrast of body_mass_g
	//
	// contrast            Estimate  Std. error  Dof       t         p  Lower 95%  Upper 95%
	// Adelie - Chinstrap   91.4241     45.3596  326    2.02      0.11   -15.3737    198.222
	// Adelie - Gentoo      -843.83     82.1378  326  -10.27  3.71e-21   -1037.22   -650.439
	// Chinstrap - Gentoo  -935.254     72.3261  326  -12.93  1.11e-30   -1105.54   -764.964
	//
	// Averaged over sex, with equal weights.
	// At flipper_length_mm = 200.967.
	// P-values and intervals are Tukey's, for 3 means.
}

func ExampleSlopes() {
	data, m := penguins("sex ~ species + log(body_mass_g)", fit.Binomial{})
	slopes, err := effects.Slopes(m.Model, data, "body_mass_g")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(slopes)
	// Output:
	// Average slope of sex[male] in body_mass_g
	//
	//    Estimate   Std. error      z        p    Lower 95%    Upper 95%
	// 0.000742915  1.48247e-05  50.11  <1e-300  0.000713859  0.000771971
}

func ExampleCurve() {
	data, m := penguins("sex ~ species + body_mass_g", fit.Binomial{})
	gentoo := effects.At("species", frame.Text("Gentoo"))
	curve, err := effects.Curve(m.Model, data, "body_mass_g", gentoo, effects.Points(3))
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range curve.Rows {
		fmt.Printf("%.0f g: %.4f\n", row.Labels[0].Float(), row.Estimate)
	}
	// Output:
	// 2700 g: 0.0000
	// 4500 g: 0.0158
	// 6300 g: 0.9999
}
