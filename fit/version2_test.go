package fit_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/fit/effects"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/term"
)

var addFixtures = flag.Bool("add-fixtures", false, "write the fixtures that are not in testdata/v2 yet")

// These fixtures are the models that format version 2 added. Those of designs and
// formulas are in the test data of packages apply and transform.
const version2Fixtures = "testdata/v2"

func trialData() *frame.Frame {
	return check.Must(csvframe.ReadFile("mixed/testdata/trial.csv", csvframe.Missing("?")))
}

func version2Models() map[string]*fit.Model {
	data := trialData()
	glm := func(formula string, family fit.Family, opts ...fit.Option) *fit.Model {
		return check.Must(fit.GLM(parse(formula), data, family, opts...)).Model
	}
	random := func(formula string) term.FormulaTerm { return check.Must(mixed.Parse(formula)) }
	fixed := func(formula string) term.FormulaTerm { return check.Must(absorb.Parse(formula)) }
	twoWays := fit.Cluster(term.Sum(term.Var("g"), term.Var("h")))
	return map[string]*fit.Model{
		"quasi-poisson":     glm("k ~ a + x", fit.QuasiPoisson{}, fit.Start([]float64{1, 0, 0, 0}), fit.MaxIterations(50)),
		"quasi-binomial":    glm("cbind(s, w - s) ~ a + x", fit.QuasiBinomial{}),
		"theta-given":       glm("k ~ a + x", fit.NegativeBinomial{Theta: 2}),
		"theta-estimated":   glm("k ~ a + x", fit.NegativeBinomial{}),
		"tweedie":           glm("k ~ a + x", fit.Tweedie{Power: 1.5}, twoWays),
		"panel":             glm("y ~ a + x + lag(t, by=h) + center(t, by=h)", fit.Gaussian{}),
		"mixed-linear":      check.Must(mixed.Linear(random("y ~ a + x + I(2*x) + (x | g) + (t || h) + (1 | g:a)"), data, weights("w"))).Model,
		"mixed-generalized": check.Must(mixed.GLM(random("k ~ a + x + offset(log(t)) + (1 | g)"), data, fit.Poisson{})).Model,
		"absorb-linear":     check.Must(absorb.OLS(fixed("y ~ x + fe(g)*t + fe(h):fe(a)"), data, twoWays)).Model,
		"absorb-poisson":    check.Must(absorb.GLM(fixed("k ~ a + x + fe(g) + fe(h)"), data, fit.Poisson{})).Model,
		"instruments":       check.Must(absorb.OLS(fixed("y ~ x + (k ~ t + s) + fe(h)"), data, fit.Robust(fit.HC1))).Model,
	}
}

// loaded is what every kind of model has.
type loaded interface {
	Names() []string
	Coef() []float64
	StdErr() []float64
	AIC() float64
	String() string
	Predict(frame.Source, ...fit.PredictOption) (*fit.Prediction, error)
}

// loadAnyKind also returns the model that the loaded one embeds.
func loadAnyKind(file []byte) (loaded, *fit.Model, error) {
	switch kind, _ := fit.SavedKind(bytes.NewReader(file)); kind {
	case mixed.Kind:
		m, err := mixed.Load(bytes.NewReader(file))
		if err != nil {
			return nil, nil, err
		}
		return m, m.Model, nil
	case absorb.Kind:
		m, err := absorb.Load(bytes.NewReader(file))
		if err != nil {
			return nil, nil, err
		}
		return m, m.Model, nil
	}
	m, err := fit.LoadRegression(bytes.NewReader(file))
	if err != nil {
		return nil, nil, err
	}
	return m, m.Model, nil
}

func runVersion2(path string) fixtureResult {
	m, model, err := loadAnyKind(check.Must(os.ReadFile(path)))
	check.Must(0, err)
	numbers := slices.Concat(check.Must(m.Predict(trialData().Slice(0, 12))).Mean, m.Coef(), m.StdErr(), []float64{m.AIC()})
	for _, row := range model.CoefTable(0.95).Rows {
		numbers = append(numbers, row.DOF)
	}
	for _, v := range check.Must(inspect.Variables(model.Design(), nil)) {
		numbers = append(numbers, v.Summary.Mean, float64(len(v.Levels)))
	}
	if m, ok := m.(*mixed.Model); ok {
		for _, g := range m.Groupings() {
			numbers = slices.Concat(numbers, g.StdDev, g.ModeStdDev.RawRowView(0))
		}
	}
	return fixtureResult{
		Names:  append(m.Names(), model.Design().ReadOptions()["missing"]...),
		Values: frame.Values(numbers...),
	}
}

func TestVersion2AlwaysLoadsAndPredictsTheSame(t *testing.T) {
	if *addFixtures {
		for name, m := range version2Models() {
			path := filepath.Join(version2Fixtures, name+".model")
			if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
				check.Must(0, m.SaveFile(path))
				check.Must(0, os.WriteFile(path+".want", check.Must(json.Marshal(runVersion2(path))), 0o666))
			}
		}
	}
	paths := check.Must(filepath.Glob(version2Fixtures + "/*.model"))
	if len(paths) == 0 {
		t.Fatal("there are no fixtures")
	}
	for _, path := range paths {
		checkFixture(t, path, runVersion2(path))
	}
}

// FuzzLoadAnyKind edits the fit of each fixture under a valid checksum. What loads
// must answer every question, if only with an error.
func FuzzLoadAnyKind(f *testing.F) {
	var contents []map[string]json.RawMessage
	for i, path := range check.Must(filepath.Glob(version2Fixtures + "/*.model")) {
		file := bytes.NewReader(check.Must(os.ReadFile(path)))
		contents = append(contents, check.Must(savefile.Read[map[string]json.RawMessage](file, savefile.Model)))
		f.Add(uint8(i), []byte{0, 0, 0})
	}
	data := trialData().Slice(0, 20)
	f.Fuzz(func(t *testing.T, fixture uint8, edits []byte) {
		content := contents[int(fixture)%len(contents)]
		var file bytes.Buffer
		edited := map[string]json.RawMessage{"design": content["design"], "fit": check.EditJSON(content["fit"], edits)}
		if savefile.Write(&file, savefile.Model, edited) != nil {
			return
		}
		m, model, err := loadAnyKind(file.Bytes())
		if err != nil {
			return
		}
		if len(m.Coef()) != len(m.Names()) || m.String() == "" {
			t.Error("the coefficients do not match the names")
		}
		if p, err := m.Predict(data); err == nil && len(p.Mean) != data.Len() {
			t.Errorf("%d rows have %d predictions", data.Len(), len(p.Mean))
		}
		_, _ = model.WaldANOVA(fit.TypeII)
		_, _ = effects.Slopes(model, data, "x", effects.OnLinkScale())
		switch m := m.(type) {
		case *mixed.Model:
			m.Groupings()
			_, _ = m.Diagnose(data)
		case *absorb.Model:
			m.Effects()
			_, _ = m.Diagnose(data)
		}
	})
}
