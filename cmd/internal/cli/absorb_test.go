package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

const (
	grunfeld   = "../../../fit/absorb/testdata/Grunfeld.csv"
	cigarettes = "../../../fit/absorb/testdata/CigarettesSW.csv"
)

// The figures are those of lm with dummies.
func TestFixedEffects(t *testing.T) {
	folder := t.TempDir()
	model, plot := filepath.Join(folder, "model.json"), filepath.Join(folder, "plot.svg")
	const formula = "inv ~ value + capital + fe(firm)"
	got := decoded[struct {
		Coef         []float64
		R2           float64
		ANOVA        map[string]struct{ F float64 }
		Test         struct{ F float64 }
		FixedEffects struct{ Values []struct{ Estimate float64 } } `json:"fixed_effects"`
	}](t, on(t, "", "fit", formula, grunfeld, "--format", "json", "--anova", "2", "--test", "value = 0", "--fixed-effects", "--save", model, "--plot", plot))
	check.CloseRatio(t, "the report",
		[]float64{got.Coef[0], got.R2, got.ANOVA["capital"].F, got.Test.F, got.FixedEffects.Values[0].Estimate},
		[]float64{0.1101238, 0.9440725, 319.2141, 86.2651, -70.29672}, 1e-5)
	mentions(t, string(check.Must(os.ReadFile(plot))), "capital", "Normal Q-Q")
	mentions(t, on(t, "", "fit", formula, grunfeld, "--fixed-effects", "--format", "csv").stdout, "firm,1,Intercept,-70.29")
	mentions(t, on(t, "", "fit", formula+" + fe(year)", grunfeld, "--fixed-effects").stdout, "Within R²", "1954", "is zero")

	const rows = "value,capital,firm\n1000,100,3\n1,1,99\n"
	mentions(t, on(t, rows, "predict", model, "-", "--unseen", "missing").stdout, "-94.44")
	mentions(t, on(t, rows, "predict", model, "-").stderr, "row 2", `"firm"`)
	mentions(t, on(t, "", "explain", formula, grunfeld).stdout, "Predictors: value + capital", "Groups: 10 of firm")
}

func TestInstruments(t *testing.T) {
	const formula = "log(packs) ~ log(income) | state + year | price ~ tax + taxs"
	mentions(t, on(t, "", "fit", formula, cigarettes).stdout, "Two-stage least squares", "First stage: price", "Sargan", "Wu-Hausman")
	mentions(t, on(t, "", "fit", formula, cigarettes, "--format", "csv").stdout, "price,taxs,1.29", "sargan,,1,3.859")
	mentions(t, on(t, "", "fit", formula, cigarettes, "--format", "json").stdout, `"first_stages"`, `"wu_hausman"`, `"chisq": 3.859`)
}

func TestWhatFixedEffectsRefuse(t *testing.T) {
	for word, args := range map[string][]string{
		"--vif":                    {"fit", "y ~ x + fe(g)", "-", "--vif"},
		"fe(g)":                    {"fit", "y ~ x", "-", "--fixed-effects"},
		"HC0 or":                   {"fit", "y ~ x + fe(g)", "-", "--cov", "HC3"},
		"--anova":                  {"compare", "y ~ fe(g)", "y ~ x + fe(g)", "-"},
		"write: y ~ 1 + x + fe(g)": {"fit", "y ~ x | g", "-"},
	} {
		o := on(t, points, args...)
		mentions(t, o.stderr, word)
		if o.status == 0 {
			t.Errorf("%v succeeded", args)
		}
	}
}

func TestAnUnseenGroupNamesItsRemedy(t *testing.T) {
	model := filepath.Join(t.TempDir(), "model.json")
	on(t, points, "fit", "y ~ x + fe(g)", "-", "--save", model)
	mentions(t, on(t, "x,g\n1,new\n", "predict", model, "-").stderr, "row 1", `"g"`, "--unseen missing")
}
