package fit_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/stage/builtin"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// A fixture is a saved design or model, beside what it gave on new.csv when it was saved.
const fixtures = "testdata/v1"

type fixtureResult struct {
	Names  []string
	Values []frame.Value
}

var halve = term.Func("halve", func(x float64) float64 { return x / 2 })

func runFixture(path string) fixtureResult {
	file, data := bytes.NewReader(check.Must(os.ReadFile(path))), check.Must(csvframe.ReadFile(fixtures+"/new.csv"))
	if strings.HasSuffix(path, ".design") {
		m := check.Must(modelcols.Build(check.Must(apply.Load(file)), data, modelcols.Missing(modelcols.Keep))).Predictors
		return fixtureResult{m.Names(), frame.Values(m.RawMatrix().Data...)}
	}
	m := check.Must(fit.LoadRegression(file, fit.DesignCode(apply.Functions(halve)), fit.OwnFamily(quasiPoisson{}), fit.OwnLink(powerLink{0.5})))
	p := check.Must(m.Predict(data, fit.ConfidenceInterval(0.95)))
	return fixtureResult{m.Names(), frame.Values(slices.Concat(p.Mean, p.Lower, p.Upper, m.Coef(), m.StdErr(), []float64{m.AIC(), m.R2()})...)}
}

// checkFixture fails unless a fixture gives what it gave when it was saved.
func checkFixture(t *testing.T, path string, got fixtureResult) {
	t.Helper()
	var want fixtureResult
	check.Must(0, json.Unmarshal(check.Must(os.ReadFile(path+".want")), &want))
	if !slices.Equal(got.Names, want.Names) {
		t.Errorf("%s has the names %q, want %q", path, got.Names, want.Names)
	}
	// Functions such as exp may round differently on another processor.
	numbers := func(values []frame.Value) []float64 { return frame.ColumnOf("", frame.KindFloat, values).Floats() }
	check.Close(t, path, numbers(got.Values), numbers(want.Values), 1e-13)
}

func TestVersion1AlwaysLoadsAndPredictsTheSame(t *testing.T) {
	var everything []byte
	for _, wantPath := range check.Must(filepath.Glob(fixtures + "/*.want")) {
		path := strings.TrimSuffix(wantPath, ".want")
		checkFixture(t, path, runFixture(path))
		everything = append(everything, check.Must(os.ReadFile(path))...)
	}
	var wanted []string
	sinceVersion2 := []string{"date", "year", "month", "weekday", "hour", "by", "as.numeric", "cut", "isin", "cbind"}
	for _, call := range builtin.Calls() {
		if !slices.Contains(sinceVersion2, call.Callee()) {
			wanted = append(wanted, `"name":"`+call.Callee()+`",`)
		}
	}
	for _, family := range []fit.Family{fit.Gaussian{}, fit.Binomial{}, fit.Poisson{}, fit.Gamma{}, fit.InverseGaussian{}} {
		wanted = append(wanted, `"family":"`+family.Name()+`"`)
	}
	for _, link := range fit.Links() {
		wanted = append(wanted, `"link":"`+link.Name()+`"`)
	}
	for _, text := range wanted {
		if !bytes.Contains(everything, []byte(text)) {
			t.Errorf("no fixture has %s", text)
		}
	}
}
