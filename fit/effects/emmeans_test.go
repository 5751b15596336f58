package effects_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/effects"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

const trialPath = "../mixed/testdata/trial.csv"

var trial = check.Must(csvframe.ReadFile(trialPath))

func glm(formula string, data frame.Source, family fit.Family, opts ...fit.Option) *fit.Model {
	return check.Must(fit.GLM(check.Must(patsycompat.Parse(formula)), data, family, opts...)).Model
}

func ols(formula string, data frame.Source, opts ...fit.Option) *fit.Model {
	return glm(formula, data, fit.Gaussian{}, opts...)
}

// columnsOf returns the numbers of a table by the names that its JSON gives them.
func columnsOf(t *effects.Table) map[string][]float64 {
	columns := make(map[string][]float64)
	for _, row := range t.Rows {
		for name, value := range map[string]float64{
			"estimate": row.Estimate,
			"stderr":   row.StdErr,
			"dof":      min(row.DOF, 1e300),
			"pvalue":   row.PValue,
			"lower":    row.Lower,
			"upper":    row.Upper,
		} {
			columns[name] = append(columns[name], value)
		}
	}
	return columns
}

func TestResultsAreThoseOfR(t *testing.T) {
	const crossed = "y ~ a*h + x + a:log(t)"
	var (
		linear   = ols(crossed, trial)
		robust   = ols(crossed, trial, fit.Robust(fit.HC3))
		counts   = glm("k ~ a*x + I(x**2) + h + offset(log(t))", trial, fit.Poisson{})
		gamma    = glm("t ~ a + x", trial, fit.Gamma{})
		subjects = check.Must(mixed.Linear(check.Must(mixed.Parse("y ~ a*x + (x | g)")), trial)).Model

		a, h = []string{"a"}, []string{"h"}
		own  = effects.Own(
			effects.Contrast{Name: "first", Weights: []float64{1, -0.5, -0.5}},
			effects.Contrast{Name: "last", Weights: []float64{0, 1, 1}},
		)
	)
	// A file is read in passes of its own, which a table in memory is not.
	file := check.Must(csvframe.Open(trialPath))
	must := check.Must[*effects.Table]
	tables := map[string]*effects.Table{
		"means":         must(effects.Means(linear, nil, []string{"a", "h"})),
		"observed":      must(effects.Means(linear, file, a, effects.ObservedWeights())),
		"robust":        must(effects.Means(robust, nil, a)),
		"pairs":         must(effects.Contrasts(linear, nil, h, effects.Pairs())),
		"pairs_by":      must(effects.Contrasts(linear, nil, a, effects.Pairs(), effects.By("h"))),
		"bonferroni":    must(effects.Contrasts(linear, nil, a, effects.Pairs(), effects.Adjust(effects.Bonferroni))),
		"control":       must(effects.Contrasts(linear, nil, h, effects.Control("c"))),
		"own":           must(effects.Contrasts(linear, nil, a, own)),
		"response":      must(effects.Means(counts, nil, a, effects.At("x", frame.Values(-1, 2)...))),
		"curve":         must(effects.Curve(counts, nil, "x", effects.By("a"), effects.Points(4))),
		"link_pairs":    must(effects.Contrasts(counts, nil, a, effects.Pairs())),
		"inverse":       must(effects.Means(gamma, nil, a)),
		"mixed":         must(effects.Means(subjects, nil, a)),
		"mixed_pairs":   must(effects.Contrasts(subjects, nil, a, effects.Pairs())),
		"mixed_slopes":  must(effects.Slopes(subjects, trial, "x", effects.By("a"))),
		"slope":         must(effects.Slopes(counts, trial, "x")),
		"slope_by":      must(effects.Slopes(counts, file, "x", effects.By("w"))),
		"slope_at":      must(effects.Slopes(counts, trial, "x", effects.At("t", frame.Values(1, 2)...))),
		"slope_offset":  must(effects.Slopes(counts, trial, "t")),
		"slope_inverse": must(effects.Slopes(gamma, trial, "x")),
		"changes_by":    must(effects.Slopes(counts, file, "a", effects.By("a"))),
	}
	var recorded map[string]map[string][]float64
	if err := json.Unmarshal(check.Must(os.ReadFile("testdata/emmeans.json")), &recorded); err != nil || len(recorded) != len(tables) {
		t.Fatalf("%d cases are recorded: %v", len(recorded), err)
	}
	for name, columns := range recorded {
		got := columnsOf(tables[name])
		for column, want := range columns {
			what := name + " " + column
			switch {
			case strings.HasPrefix(name, "mixed"): // lme4 stops its search sooner
				check.Close(t, what, got[column], want, 1e-3)
			case column == "pvalue" && strings.Contains(name, "pairs"): // R's ptukey is 1 less an integral
				check.Close(t, what, got[column], want, 1e-7)
			default:
				check.CloseRatio(t, what, got[column], want, 2e-6)
			}
		}
	}
}
