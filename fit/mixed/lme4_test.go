package mixed_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/term"
)

// recordedFit is a line of testdata/fits.jsonl.
type recordedFit struct {
	Data, Formula, Method, Link, Weights string

	Coef, StdErr, DOF, PValue []float64
	Sigma, LogLik, AIC, BIC   float64
	Fitted, Pearson           []float64
	TermF                     []float64 `json:"term_f"`
	TermDOF                   []float64 `json:"term_dof"`
	Random                    map[string]struct {
		SD, Correlation, Modes []float64
		ModeSD                 []float64 `json:"mode_sd"`
	}
}

func read(name string) *frame.Frame { return check.Must(csvframe.ReadFile("testdata/" + name)) }

func parse(formula string) term.FormulaTerm { return check.Must(mixed.Parse(formula)) }

func (r recordedFit) fit(data frame.Source, opts ...fit.Option) (*mixed.Model, error) {
	if r.Weights != "" {
		opts = append(opts, fit.Weights(term.Var(r.Weights)))
	}
	for _, link := range fit.Links() {
		if link.Name() == r.Link {
			opts = append(opts, fit.WithLink(link))
		}
	}
	switch r.Method {
	case "binomial":
		return mixed.GLM(parse(r.Formula), data, fit.Binomial{}, opts...)
	case "poisson":
		return mixed.GLM(parse(r.Formula), data, fit.Poisson{}, opts...)
	case "ML":
		opts = append(opts, mixed.ML())
	}
	return mixed.Linear(parse(r.Formula), data, opts...)
}

// byColumn returns the cells of a matrix as R stores them.
func byColumn(m mat.Matrix) []float64 { return mat.DenseCopyOf(m.T()).RawMatrix().Data }

func TestFitsAreLme4s(t *testing.T) {
	for line := range strings.Lines(string(check.Must(os.ReadFile("testdata/fits.jsonl")))) {
		var want recordedFit
		if err := json.Unmarshal([]byte(line), &want); err != nil {
			t.Fatal(err)
		}
		t.Run(want.Formula, func(t *testing.T) {
			data := read(want.Data)
			m := check.Must(want.fit(data))
			if warnings := m.Warnings(); len(warnings) > 0 {
				t.Errorf("got the warnings %v", warnings)
			}
			check.CloseRatio(t, "criteria", []float64{m.LogLikelihood(), m.AIC(), m.BIC()}, []float64{want.LogLik, want.AIC, want.BIC}, 1e-8)
			check.Close(t, "coefficients", m.Coef(), want.Coef, 1e-5)
			check.CloseRatio(t, "standard errors", m.StdErr(), want.StdErr, 1e-4)
			check.CloseRatio(t, "sigma", []float64{m.Sigma()}, []float64{want.Sigma}, 1e-5)
			checkTests(t, m, want)

			for _, g := range m.Groupings() {
				random := want.Random[g.Name]
				check.CloseRatio(t, "standard deviations", g.StdDev, random.SD, 1e-4)
				check.Close(t, "correlations", byColumn(g.Correlation), random.Correlation, 1e-4)
				check.Close(t, "modes", byColumn(g.Modes), random.Modes, 1e-4)
				check.CloseRatio(t, "their standard deviations", byColumn(g.ModeStdDev), random.ModeSD, 1e-4)
			}

			d := check.Must(m.Diagnose(data))
			check.Close(t, "fitted values", d.Fitted[:len(want.Fitted)], want.Fitted, 1e-5)
			check.Close(t, "Pearson residuals", d.Pearson[:len(want.Pearson)], want.Pearson, 1e-4)
			check.Close(t, "predictions", check.Must(m.Predict(data)).Mean, d.Fitted, 1e-12)
		})
	}
}

func checkTests(t *testing.T, m *mixed.Model, want recordedFit) {
	var dof, pValues, termF, termDOF []float64
	for _, row := range m.CoefTable(0.95).Rows {
		dof = append(dof, row.DOF)
		pValues = append(pValues, row.PValue)
	}
	check.CloseRatio(t, "p-values", pValues, want.PValue, 2e-3)
	if m.Family() != nil {
		return
	}
	check.CloseRatio(t, "degrees of freedom", dof, want.DOF, 1e-4)
	for _, test := range check.Must(m.WaldANOVA(fit.TypeIII)).Terms {
		termF = append(termF, test.Statistic)
		termDOF = append(termDOF, test.DenominatorDOF)
	}
	check.CloseRatio(t, "the terms' F", termF, want.TermF, 1e-4)
	check.CloseRatio(t, "the terms' degrees of freedom", termDOF, want.TermDOF, 1e-4)
}
