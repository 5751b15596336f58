package fit_test

import (
	"cmp"
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

func parse(formula string) term.FormulaTerm { return check.Must(patsycompat.Parse(formula)) }

func ols(formula string, opts ...fit.Option) *fit.Regression {
	return check.Must(fit.OLS(parse(formula), reference.Table(), opts...))
}

func weights(name string) fit.Option { return fit.Weights(term.Var(name)) }

func pValues(m *fit.Model) (values []float64) {
	for _, row := range m.CoefTable(0.95).Rows {
		values = append(values, row.PValue)
	}
	return values
}

// checkModel compares a fit of the reference table with R's.
func checkModel(t *testing.T, record string, m *fit.Regression, tolerance float64) {
	t.Helper()
	d := check.Must(m.Diagnose(reference.Table()))
	const n = reference.KeptRows
	for field, got := range map[string][]float64{
		"coef":         m.Coef(),
		"stderr":       m.StdErr(),
		"pvalue":       pValues(m.Model),
		"deviance":     {m.Deviance()},
		"dof":          {m.ResidualDOF()},
		"loglik":       {m.LogLikelihood()},
		"aic":          {m.AIC()},
		"bic":          {m.BIC()},
		"fitted":       d.Fitted[:n],
		"leverage":     d.Leverage[:n],
		"standardized": d.Standardized[:n],
		"cook":         d.Cook[:n],
	} {
		check.CloseRatio(t, record+", "+field, got, reference.Numbers(record, field), tolerance)
	}
	if !m.Converged() || len(m.Warnings()) > 0 {
		t.Errorf("%s: converged %v, with the warnings %v", record, m.Converged(), m.Warnings())
	}
}

// interleave returns columns row by row, as the records have matrices.
func interleave(columns ...[]float64) (values []float64) {
	for i := range columns[0] {
		for _, column := range columns {
			values = append(values, column[i])
		}
	}
	return values
}

func predicted(m *fit.Regression, opt fit.PredictOption) []float64 {
	p := check.Must(m.Predict(reference.New(), opt))
	return interleave(p.Mean, p.Lower, p.Upper)
}

func TestLeastSquaresIsRs(t *testing.T) {
	m := ols("y ~ a*b + x")
	got := map[string][]float64{
		"coef":       m.Coef(),
		"cov":        mat.DenseCopyOf(m.Cov()).RawMatrix().Data,
		"r2":         {m.R2(), m.AdjustedR2()},
		"confidence": predicted(m, fit.ConfidenceInterval(0.95)),
		"prediction": predicted(m, fit.PredictionInterval(0.8)),
	}
	for _, row := range m.CoefTable(0.9).Rows {
		got["interval"] = append(got["interval"], row.Lower, row.Upper)
	}
	overall := check.Must(m.OverallTest())
	got["f"] = []float64{overall.Statistic, float64(overall.DOF), overall.DenominatorDOF}
	for _, kind := range []fit.ANOVAType{fit.TypeI, fit.TypeII, fit.TypeIII} {
		field := fmt.Sprint("anova", kind)
		for _, row := range check.Must(m.ANOVA(kind, nil)).Terms {
			got[field] = append(got[field], float64(row.DOF), row.SumSq, row.Statistic, row.PValue)
		}
	}
	for _, row := range check.Must(m.GVIF()) {
		got["gvif"] = append(got["gvif"], row.Factor)
	}
	wald := check.Must(m.Wald(check.Must(constraint.Parse(m.Names(), "x = 0.4, a[T.mid] = 2*a[T.top]"))))
	got["wald"] = []float64{wald.Statistic, wald.PValue}
	for _, row := range check.Must(compare(reference.Table(), ols("y ~ 1"), ols("y ~ x"), m)).Models[1:] {
		got["ftest"] = append(got["ftest"], row.F.Statistic, row.F.PValue)
	}
	for field, values := range got {
		check.CloseRatio(t, field, values, reference.Numbers("ols", field), 1e-10)
	}

	var factors []float64
	for _, row := range check.Must(ols("y ~ x + z + size").VIF()) {
		factors = append(factors, row.Factor)
	}
	check.CloseRatio(t, "vif", factors, reference.Numbers("vif", "values"), 1e-12)
}

func TestWeightsOffsetsAndRobustErrorsAreRs(t *testing.T) {
	const formula = "y ~ a + x + offset(z/10)"
	const record = "weighted ols"
	checkModel(t, record, ols(formula, weights("w")), 1e-10)
	for _, hc := range []fit.HC{fit.HC0, fit.HC1, fit.HC2, fit.HC3} {
		check.CloseRatio(t, string(hc), ols(formula, weights("w"), fit.Robust(hc)).StdErr(), reference.Numbers(record, string(hc)), 1e-11)
	}
	clustered := ols(formula, weights("w"), fit.Cluster(term.Var("k")))
	check.CloseRatio(t, "cluster", clustered.StdErr(), reference.Numbers(record, "cluster"), 1e-11)
	combined := ols(formula, weights("w"), fit.Cluster(term.Interact(term.Var("k"), term.Var("n"))))
	check.CloseRatio(t, "combined", combined.StdErr(), reference.Numbers(record, "combined"), 1e-11)
	if dof := clustered.CoefTable(0.95).DOF; dof != 3 {
		t.Errorf("4 clusters give %v degrees of freedom", dof)
	}
}

func TestGLMsAreRs(t *testing.T) {
	responses := map[string]string{"binomial": "I(wins/n)", "poisson": "events"}
	for family, links := range map[fit.Family][]fit.Link{
		fit.Binomial{}:        {fit.Logit{}, fit.Probit{}, fit.CLogLog{}},
		fit.Poisson{}:         {fit.Log{}, fit.Sqrt{}, fit.Identity{}},
		fit.Gamma{}:           {fit.Inverse{}, fit.Log{}},
		fit.Gaussian{}:        {fit.Log{}},
		fit.InverseGaussian{}: {fit.Log{}, fit.InverseSquare{}},
	} {
		for _, link := range links {
			formula := cmp.Or(responses[family.Name()], "size") + " ~ a + x"
			checkModel(t, family.Name()+" "+link.Name(), referenceGLM(formula, family, fit.WithLink(link), weights("n")), 1e-5)
		}
	}
	const trials = "wins + I(n - wins) ~ a + x"
	checkModel(t, "binomial logit", referenceGLM(trials, fit.Binomial{}), 1e-6)
	checkModel(t, "weighted trials", referenceGLM(trials, fit.Binomial{}, weights("w")), 1e-6)
	checkModel(t, "gaussian log with zeros", referenceGLM("events ~ a + x", fit.Gaussian{}, fit.WithLink(fit.Log{})), 1e-5)
}

func TestTypeIIIAnalysisOfDevianceIsCars(t *testing.T) {
	m := check.Must(fit.GLM(parse("size ~ a + x"), reference.Table(), fit.Gamma{}))
	var got []float64
	for _, row := range check.Must(m.ANOVA(fit.TypeIII, reference.Table())).Terms {
		got = append(got, float64(row.DOF), row.Statistic, row.PValue)
	}
	check.CloseRatio(t, "tests", got, reference.Numbers("gamma", "anova3"), 1e-6)
}

func TestPoissonWithAnOffsetIsRs(t *testing.T) {
	const record = "poisson offset"
	f := parse("events ~ a + b + x + offset(log(w))")
	data := reference.Table()
	m := check.Must(fit.GLM(f, data, fit.Poisson{}))
	checkModel(t, record, m, 1e-6)
	got := map[string][]float64{
		"HC3":        check.Must(fit.GLM(f, data, fit.Poisson{}, fit.Robust(fit.HC3))).StdErr(),
		"confidence": predicted(m, fit.ConfidenceInterval(0.95)),
	}
	for _, kind := range []fit.ANOVAType{fit.TypeI, fit.TypeII} {
		field := fmt.Sprint("anova", kind)
		for _, row := range check.Must(m.ANOVA(kind, data)).Terms {
			got[field] = append(got[field], float64(row.DOF), row.SumSq, row.PValue)
		}
	}
	for field, values := range got {
		check.CloseRatio(t, field, values, reference.Numbers(record, field), 1e-6)
	}
}
