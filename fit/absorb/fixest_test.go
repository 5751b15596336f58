package absorb_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

var panel = check.Must(csvframe.ReadFile("testdata/panel.csv"))

// recorded is a line of fits.jsonl.
type recorded struct {
	Formula, Family, Weights string
	Robust                   fit.HC
	Clusters, Names          []string
	Values                   map[string][]*float64 // nil for NA
}

func (r recorded) fit() *absorb.Model {
	opts := []fit.Option{fit.Robust(r.Robust)}
	if r.Weights != "" {
		opts = append(opts, fit.Weights(term.Var(r.Weights)))
	}
	for _, way := range r.Clusters {
		opts = append(opts, fit.Cluster(term.Terms(check.Must(patsycompat.Parse(way)))[1]))
	}
	families := fit.Families()
	family := families[slices.IndexFunc(families, func(f fit.Family) bool { return f.Name() == r.Family })]
	return absorbed(r.Formula, panel, family, opts...)
}

// valuesOf returns a model's results under the names that fits.R gives them.
func valuesOf(m *absorb.Model, names []string) map[string][]float64 {
	values := map[string][]float64{
		"nobs":       {m.Observations()},
		"deviance":   {m.Deviance()},
		"r2":         {m.R2(), m.WithinR2()},
		"wu_hausman": {m.WuHausman().Statistic},
		"sargan":     {m.Sargan().Statistic},
	}
	add := func(name string, value float64) { values[name] = append(values[name], value) }
	for _, name := range names {
		row := rowOf(m.CoefTable(0.95), name)
		add("coef", row.Estimate)
		add("stderr", row.StdErr)
		add("pvalue", row.PValue)
	}
	for _, stage := range m.FirstStages(0.95) {
		add("first_coef", rowOf(stage.Coefficients, "z1").Estimate)
		add("first_stderr", rowOf(stage.Coefficients, "z1").StdErr)
		add("first_f", stage.F.Statistic)
		add("first_wald", stage.Wald.Statistic)
	}
	return values
}

func rowOf(table fit.CoefTable, name string) fit.Coefficient {
	return table.Rows[slices.IndexFunc(table.Rows, func(c fit.Coefficient) bool { return c.Name == name })]
}

func TestFitsAreThoseOfFixest(t *testing.T) {
	for line := range bytes.Lines(check.Must(os.ReadFile("testdata/fits.jsonl"))) {
		var want recorded
		if err := json.Unmarshal(line, &want); err != nil {
			t.Fatal(err)
		}
		t.Run(fmt.Sprint(want.Formula, want.Robust, want.Clusters, want.Weights), func(t *testing.T) {
			got := valuesOf(want.fit(), want.Names)
			for name, values := range want.Values {
				numbers := slices.Repeat([]float64{math.NaN()}, len(values))
				for i, v := range values {
					if v != nil {
						numbers[i] = *v
					}
				}
				check.Close(t, name, got[name], numbers, 1e-6)
			}
		})
	}
}
