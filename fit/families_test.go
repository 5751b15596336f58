package fit_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/term"
)

// referenceGLM fits the reference table, in chunks so that every sum is merged.
func referenceGLM(formula string, family fit.Family, opts ...fit.Option) *fit.Regression {
	return check.Must(fit.GLM(parse(formula), reference.Chunked(reference.Table(), 17), family, opts...))
}

func reloadRegression(m *fit.Regression) *fit.Regression {
	var file bytes.Buffer
	check.Must(0, m.Save(&file))
	return check.Must(fit.LoadRegression(&file))
}

const exposedEvents = "events ~ a + x + offset(log(w))"

func TestFamiliesAreRsAfterSavingAndLoading(t *testing.T) {
	const exposedSize = "size ~ a + x + offset(log(w))"
	for _, c := range []struct {
		record, formula string
		family          fit.Family
		option          fit.Option
	}{
		{"quasi-poisson", exposedEvents, fit.QuasiPoisson{}, weights("n")},
		{"quasi-binomial", "wins + I(n - wins) ~ a + x", fit.QuasiBinomial{}, fit.WithLink(fit.Probit{})},
		{"tweedie 1", exposedEvents, fit.Tweedie{Power: 1}, weights("n")},
		{"tweedie 1.3", exposedEvents, fit.Tweedie{Power: 1.3}, weights("n")},
		{"tweedie 2", exposedSize, fit.Tweedie{Power: 2}, weights("n")},
		{"tweedie 2.6", exposedSize, &fit.Tweedie{Power: 2.6}, weights("n")},
		{"negative-binomial", exposedEvents, fit.NegativeBinomial{}, weights("n")},
	} {
		m := reloadRegression(referenceGLM(c.formula, c.family, c.option))
		for field, got := range map[string][]float64{
			"coef":      m.Coef(),
			"stderr":    m.StdErr(),
			"pvalue":    pValues(m.Model),
			"deviances": {m.Deviance(), m.NullDeviance(), m.Dispersion()},
			"predicted": check.Must(m.Predict(reference.New())).Mean,
			"HC0":       referenceGLM(c.formula, c.family, c.option, fit.Robust(fit.HC0)).StdErr(),
			"cook":      check.Must(m.Diagnose(reference.Table())).Cook[:reference.KeptRows],
		} {
			check.CloseRatio(t, c.record+", "+field, got, reference.Numbers(c.record, field), 1e-5)
		}
		hasLikelihood := c.record == "negative-binomial"
		if !m.Converged() || len(m.Warnings()) > 0 || math.IsNaN(m.AIC()) == hasLikelihood {
			t.Errorf("%s: converged %v, AIC %v, warnings %v", c.record, m.Converged(), m.AIC(), m.Warnings())
		}
	}
}

func TestEstimatedThetaIsMASSs(t *testing.T) {
	const record = "negative-binomial"
	m := reloadRegression(referenceGLM(exposedEvents, fit.NegativeBinomial{}, weights("n")))
	check.CloseRatio(t, "likelihood", []float64{m.Theta(), m.LogLikelihood(), m.AIC()}, reference.Numbers(record, "likelihood"), 1e-7)
	if m.Family() != (fit.NegativeBinomial{Theta: m.Theta()}) {
		t.Errorf("the family is %v", m.Family())
	}

	terms := check.Must(m.ANOVA(fit.TypeI, reference.Table())).Terms
	check.CloseRatio(t, "ANOVA at that theta", []float64{terms[0].SumSq, terms[1].SumSq}, reference.Numbers(record, "anova1"), 1e-6)

	// Deviances at two thetas cannot be compared, so both tests use the likelihood.
	small := referenceGLM("events ~ x + offset(log(w))", fit.NegativeBinomial{}, weights("n"))
	row := check.Must(fit.Compare([]*fit.Regression{small, m}, reference.Table())).Models[1]
	for _, test := range []fit.Test{row.LikelihoodRatio, row.F} {
		check.CloseRatio(t, "comparison", []float64{test.Statistic}, reference.Numbers(record, "ratio"), 1e-6)
	}
}

func TestGivenThetaIsMASSs(t *testing.T) {
	const record = "negative-binomial 3"
	m := reloadRegression(referenceGLM("events ~ a + x", fit.NegativeBinomial{Theta: 3}, fit.WithLink(fit.Sqrt{})))
	check.CloseRatio(t, "coef", m.Coef(), reference.Numbers(record, "coef"), 1e-6)
	check.CloseRatio(t, "stderr", m.StdErr(), reference.Numbers(record, "stderr"), 1e-6)
	check.CloseRatio(t, "likelihood", []float64{m.Theta(), m.LogLikelihood(), m.AIC()}, reference.Numbers(record, "likelihood"), 1e-9)
}

func TestModelsWithOtherParametersAreNotNested(t *testing.T) {
	for _, families := range [][2]fit.Family{
		{fit.Tweedie{Power: 1.2}, fit.Tweedie{Power: 1.5}},
		{fit.NegativeBinomial{Theta: 1}, fit.NegativeBinomial{Theta: 2}},
		{fit.NegativeBinomial{Theta: 1}, fit.NegativeBinomial{}},
	} {
		models := []*fit.Regression{referenceGLM("events ~ 1", families[0]), referenceGLM("events ~ x", families[1])}
		_, err := fit.Compare(models, reference.Table())
		check.Mentions(t, err, "families or links differ")
	}
}

// An estimate of theta is a maximum, so fits at thetas to either side are worse.
func TestThetaMaximizesTheProfileLikelihood(t *testing.T) {
	for seed := range 3 * *hardSeeds {
		random := rand.New(rand.NewPCG(seed, 7))
		theta := math.Exp(8*random.Float64() - 3)
		level := 12*random.Float64() - 1
		xs, ys := make([]float64, 60), make([]float64, 60)
		for i := range xs {
			xs[i] = random.NormFloat64()
			frailty := distuv.Gamma{Alpha: theta, Beta: theta, Src: random}.Rand()
			ys[i] = distuv.Poisson{Lambda: frailty * math.Exp(level+xs[i]), Src: random}.Rand()
		}
		data := check.Must(frame.New(frame.Floats("x", xs), frame.Floats("y", ys)))
		m := check.Must(fit.GLM(parse("y ~ x"), data, fit.NegativeBinomial{}))
		rivals := []float64{m.Theta() * 0.999, m.Theta() * 1.001}
		if !m.Converged() {
			rivals = []float64{m.Theta() / 1e3}
			check.Mentions(t, fmt.Errorf("seed %d: %v", seed, m.Warnings()), "bound")
		}
		for _, rival := range rivals {
			other := check.Must(fit.GLM(parse("y ~ x"), data, fit.NegativeBinomial{Theta: rival}))
			if other.LogLikelihood() > m.LogLikelihood()+1e-9 {
				t.Errorf("seed %d: theta %v gives %v, but %v gives %v", seed, m.Theta(), m.LogLikelihood(), rival, other.LogLikelihood())
			}
		}
	}
}

func TestCountsThatAreNotOverdispersedHaveNoTheta(t *testing.T) {
	data := csv("y,x 2,1 3,2 3,3 4,4 5,5 5,6")
	m := check.Must(fit.GLM(parse("y ~ x"), data, fit.NegativeBinomial{}))
	check.Mentions(t, fmt.Errorf("%v", m.Warnings()), "theta did not converge", "poisson")
	poisson := check.Must(fit.GLM(parse("y ~ x"), data, fit.Poisson{}))
	check.CloseRatio(t, "the Poisson fit", append(m.Coef(), m.LogLikelihood()), append(poisson.Coef(), poisson.LogLikelihood()), 1e-5)
	if m.Converged() {
		t.Error("the fit claims to have converged")
	}
}

func TestCountsOfANegativeBinomialAreRepeatedRows(t *testing.T) {
	counted := check.Must(fit.GLM(parse("y ~ 1"), csv("y,n 0,3 1,1 9,2"), fit.NegativeBinomial{}, fit.Counts(term.Var("n"))))
	repeated := check.Must(fit.GLM(parse("y ~ 1"), csv("y 0 0 0 1 9 9"), fit.NegativeBinomial{}))
	check.CloseRatio(t, "theta and BIC", []float64{counted.Theta(), counted.BIC()}, []float64{repeated.Theta(), repeated.BIC()}, 1e-9)
}

func TestNullDeviancesAreRs(t *testing.T) {
	null := func(formula string, family fit.Family, link fit.Link) float64 {
		return reloadRegression(referenceGLM(formula, family, fit.WithLink(link), weights("n"))).NullDeviance()
	}
	got := []float64{
		null("y ~ x", fit.Gaussian{}, nil),
		null("y ~ 0 + a", fit.Gaussian{}, nil),
		null("y ~ x + offset(z)", fit.Gaussian{}, nil),
		null("events ~ x", fit.Poisson{}, nil),
		null("events ~ 0 + a", fit.Poisson{}, nil),
		null("events ~ 0 + a + offset(log(w))", fit.Poisson{}, nil),
		null("I(wins/n) ~ x + offset(z/4)", fit.Binomial{}, nil),
		null("size ~ x + offset(w/100)", fit.Gamma{}, nil),
		null("events ~ x + offset(w/5)", fit.Poisson{}, fit.Sqrt{}),
		null("size ~ 0 + a", fit.Gaussian{}, fit.Log{}),
	}
	check.CloseRatio(t, "null deviances", got, reference.Numbers("null deviances", "values"), 1e-9)
}

func TestTheNullDevianceIsThatOfTheNullFit(t *testing.T) {
	eachHardProblem(t, func(t *testing.T, seed uint64, h *hardProblem) {
		if !h.intercept || !h.concave {
			return
		}
		full := check.Must(h.fit(h.family))
		null, err := h.fitFormula("y ~ 1", h.family)
		want := math.NaN() // no intercept keeps the means in range
		if err == nil {
			want = null.Deviance()
		}
		check.Close(t, fmt.Sprint("seed ", seed), []float64{full.NullDeviance()}, []float64{want}, 1e-7)
	})
}

func TestBadFamiliesAreRefused(t *testing.T) {
	for words, family := range map[string]fit.Family{
		"at least 1, not 0":   fit.Tweedie{},
		"at least 1, not NaN": fit.Tweedie{Power: math.NaN()},
		"must be positive":    fit.Tweedie{Power: 2},
		"positive, not -1":    fit.NegativeBinomial{Theta: -1},
		"positive, not +Inf":  fit.NegativeBinomial{Theta: math.Inf(1)},
		"between 0 and 1":     fit.QuasiBinomial{},
	} {
		_, err := fit.GLM(parse("y ~ 1"), csv("y 0 2 5"), family)
		check.Mentions(t, err, words)
	}
	for _, family := range []fit.Family{fit.QuasiPoisson{}, fit.NegativeBinomial{}, fit.Tweedie{Power: 1.5}} {
		_, err := fit.GLM(parse("y ~ 1"), csv("y 1 -2"), family)
		check.Mentions(t, err, "row 2", family.Name(), "negative")
	}
}

func TestQuasiFamiliesTakeFractionsWithoutAWarning(t *testing.T) {
	for _, family := range []fit.Family{fit.QuasiPoisson{}, fit.QuasiBinomial{}, fit.Tweedie{Power: 1}} {
		if got := check.Must(fit.GLM(parse("y ~ 1"), csv("y 0.2 0.5 0.6"), family)).Warnings(); len(got) > 0 {
			t.Errorf("%s: %v", family.Name(), got)
		}
	}
}
