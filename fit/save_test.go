package fit_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/term"
)

func saved(m *fit.Regression) []byte {
	var b bytes.Buffer
	check.Must(0, m.Save(&b))
	return b.Bytes()
}

func savedModels() []*fit.Regression {
	return []*fit.Regression{
		ols("y ~ a*center(x) + I(2*x) + offset(w)", weights("n")),
		ols("y ~ 0 + a", fit.Cluster(term.Var("t"))),
		ols("y ~ 0"),
		check.Must(fit.GLM(parse("flag ~ a + x"), reference.Table(), fit.Binomial{}, fit.WithLink(fit.Probit{}))),
		check.Must(fit.OLS(parse("y ~ x"), reference.Table().Slice(0, 2))),
	}
}

func TestSavedModelsLoadWhole(t *testing.T) {
	for _, m := range savedModels() {
		loaded := check.Must(fit.LoadRegression(bytes.NewReader(saved(m))))
		if loaded.String() != m.String() || !bytes.Equal(saved(loaded), saved(m)) {
			t.Errorf("got\n%v\nwant\n%v", loaded, m)
		}
		check.Close(t, "predictions", check.Must(loaded.Predict(reference.New())).Mean, check.Must(m.Predict(reference.New())).Mean, 0)
	}
}

func TestSavedModelsDoNotGrowWithTheRows(t *testing.T) {
	ids := make([]int, 5000)
	for i := range ids {
		ids[i] = i
	}
	m := check.Must(fit.OLS(parse("sin(id) ~ id"), check.Must(frame.New(frame.Ints("id", ids))), fit.Cluster(term.Var("id"))))
	if size := len(saved(m)); size > 2000 {
		t.Errorf("the file has %d bytes", size)
	}
}

// FuzzLoad gives the loader any fit under a valid checksum. What loads must
// answer every question, if only with an error.
func FuzzLoad(f *testing.F) {
	var designs []json.RawMessage
	for i, m := range savedModels() {
		content := check.Must(savefile.Read[map[string]json.RawMessage](bytes.NewReader(saved(m)), savefile.Model))
		designs = append(designs, content["design"])
		f.Add(uint8(i), []byte(content["fit"]), []byte{0, 0, 0})
	}
	data := reference.Table()
	f.Fuzz(func(t *testing.T, design uint8, result, edits []byte) {
		result = check.EditJSON(result, edits)
		file := bytes.NewBuffer(nil)
		if savefile.Write(file, savefile.Model, map[string]json.RawMessage{"design": designs[int(design)%len(designs)], "fit": result}) != nil {
			file = bytes.NewBuffer(result)
		}
		m, err := fit.LoadRegression(file)
		if err != nil {
			return
		}
		if len(m.Coef()) != len(m.Names()) || m.Cov().SymmetricDim() != len(m.Names()) || m.String() == "" {
			t.Error("the coefficients do not match the names")
		}
		if p, err := m.Predict(data, fit.ConfidenceInterval(0.9)); err == nil && len(p.Lower) != data.Len() {
			t.Errorf("%d rows have %d limits", data.Len(), len(p.Lower))
		}
		_, _ = m.ANOVA(fit.TypeII, nil)
		_, _ = m.GVIF()
		_, _ = m.Diagnose(data)
		check.Must(fit.LoadRegression(bytes.NewReader(saved(m))))
	})
}

func TestModelsMarshalWhole(t *testing.T) {
	type service struct {
		Pointer *fit.Regression
		Value   fit.Regression
		Model   *fit.Model
		None    *fit.Model
	}
	m := ols("y ~ I(x > 0) + a")
	var got service
	check.Must(0, json.Unmarshal(check.Must(json.MarshalIndent(service{Pointer: m, Value: *m, Model: m.Model}, "", " ")), &got))
	if got.Pointer.String() != m.String() || got.Value.String() != m.String() || got.Model.String() != m.Model.String() || got.None != nil {
		t.Errorf("got %v", got)
	}
	check.Close(t, "predictions", check.Must(got.Model.Predict(reference.New())).Mean, check.Must(m.Predict(reference.New())).Mean, 0)
	check.Mentions(t, errors.New(string(check.Must(json.Marshal(service{})))), `"Value":null`)
	check.Mentions(t, json.Unmarshal([]byte(`{"Model": {}}`), &got), "not a saved")
}
