package fit_test

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/term"
)

func TestPredictionKeepsRows(t *testing.T) {
	nan := math.NaN()
	m := check.Must(fit.OLS(parse("y ~ g + offset(x)"), csv("y,g,x,w 1,07,0,1 3,07,0,1 9,b,1,1 8,b,0,1 0,a,0,1"), weights("w")))
	open := func(text string) frame.Source {
		return check.Must(csvframe.NewSource(func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }))
	}
	check.Close(t, "learned kinds", check.Must(m.Predict(open("g,x\n07,1\n07,NA\n"))).Mean, []float64{3, nan}, 1e-14)
	check.Close(t, "no rows", check.Must(m.Predict(open("g,x\n"))).Mean, nil, 0)
	_, err := m.Predict(csv("g,x b,0 c,0"))
	check.Mentions(t, err, `unknown level "c"`, "row 2")
	check.Close(t, "unseen", check.Must(m.Predict(csv("g,x b,0 c,0"), fit.UnseenAsMissing())).Mean, []float64{8, nan}, 1e-14)
}

func TestIntervalsStopWhereAPowerLinkDoes(t *testing.T) {
	m := check.Must(fit.GLM(parse("y ~ 1"), csv("y 1 100"), fit.Gamma{}))
	p := check.Must(m.Predict(frame.Blank(1), fit.ConfidenceInterval(0.95)))
	if !(0 < p.Lower[0] && p.Lower[0] < 50.5) || !math.IsInf(p.Upper[0], 1) {
		t.Errorf("the interval is %v to %v", p.Lower, p.Upper)
	}
	_, err := m.Predict(frame.Blank(1), fit.PredictionInterval(0.95))
	check.Mentions(t, err, "least squares")
}

func TestPredictorMatchesPredictWithoutAllocating(t *testing.T) {
	m := check.Must(fit.GLM(parse("events ~ a*bs(x, df=4) + C(k) + offset(log(w))"), reference.Table(), fit.Poisson{}))
	p := check.Must(m.NewPredictor())
	data := reference.New()
	var row []frame.Value
	for i, want := range check.Must(m.Predict(data)).Mean {
		row = row[:0]
		for _, field := range p.Fields() {
			row = append(row, check.Must(data.Column(field.Name)).At(i))
		}
		if got := check.Must(p.Predict(row)); got != want {
			t.Errorf("row %d: got %v, want %v", i, got, want)
		}
	}
	check.NoAllocations(t, func() { check.Must(p.Predict(row)) })
}

func TestMissingFactorWithoutColumnsPredictsNaN(t *testing.T) {
	m := check.Must(fit.OLS(parse("y ~ g"), csv("y,g 1,a 3,a")))
	p := check.Must(m.NewPredictor())
	got := []float64{check.Must(p.Predict(frame.Values("a"))), check.Must(p.Predict([]frame.Value{{}}))}
	check.Close(t, "rows", got, []float64{2, math.NaN()}, 1e-15)
	check.Close(t, "table", check.Must(m.Predict(csv("g,x a,1 NA,1"))).Mean, got, 0)
}

func TestStandardErrorsOfPredictions(t *testing.T) {
	predict := func(m *fit.Regression, opts ...fit.PredictOption) *fit.Prediction {
		return check.Must(m.Predict(reference.New(), append(opts, fit.StdErrs())...))
	}
	check.CloseRatio(t, "least squares", predict(ols("y ~ a + x", weights("w"))).StdErr, recorded("ols stderr"), 1e-12)
	m := glmOf(logit, fit.Binomial{})
	check.CloseRatio(t, "logit", predict(m).StdErr, recorded("logit stderr"), 1e-7)
	linear := predict(m, fit.OnLinkScale())
	check.CloseRatio(t, "on the link scale", append(linear.Mean, linear.StdErr...), recorded("logit link"), 1e-7)

	// Under the inverse link the mean falls as the linear predictor rises, by its own square.
	gamma := glmOf("size ~ x", fit.Gamma{})
	mean, inverse := predict(gamma), predict(gamma, fit.OnLinkScale())
	check.CloseRatio(t, "inverse link", mean.StdErr[:1], []float64{mean.Mean[0] * mean.Mean[0] * inverse.StdErr[0]}, 1e-12)
}

func TestPredictionIntervalsForANewRowsWeight(t *testing.T) {
	m := check.Must(fit.GLM(parse("y ~ a + x"), reference.Table(), &fit.Gaussian{}, weights("w"), fit.WithLink(&fit.Identity{})))
	interval, weighting := fit.PredictionInterval(0.95), fit.NewRowWeights(term.Var("w"))
	p := check.Must(m.Predict(reference.New(), interval, weighting))
	check.CloseRatio(t, "intervals", interleave(p.Mean, p.Lower, p.Upper), recorded("new row"), 1e-12)

	p = check.Must(ols("y ~ 0 + x").Predict(csv("x,w 1,0 1,NA"), interval, weighting))
	if !math.IsInf(p.Upper[0], 1) || !math.IsNaN(p.Upper[1]) {
		t.Errorf("a weight of zero and a missing one give the limits %v", p.Upper)
	}
	_, err := m.Predict(csv("a,x,w low,1,1 low,1,-2"), interval, weighting)
	check.Mentions(t, err, "row 2", "negative")
	_, err = m.Predict(csv("a,x,w low,1,heavy"), interval, weighting)
	check.Mentions(t, err, `"w"`)
	_, err = m.Predict(reference.New(), fit.ConfidenceInterval(0.95), weighting)
	check.Mentions(t, err, "only for a prediction interval")
}

func TestAPredictionAtExposureZeroIsZero(t *testing.T) {
	m := glmOf("events ~ x + offset(log(t))", fit.Poisson{})
	p := check.Must(m.Predict(csv("x,t 1,0"), fit.ConfidenceInterval(0.95), fit.StdErrs()))
	alone := check.Must(check.Must(m.NewPredictor()).Predict(frame.Values(1, 0)))
	if got := slices.Concat(p.Mean, p.Lower, p.Upper, p.StdErr, []float64{alone}); !slices.Equal(got, make([]float64, 5)) || p.Warnings != nil {
		t.Errorf("got %v, with the warnings %v", got, p.Warnings)
	}
}

func TestMeansOutsideTheFamilysRangeWarn(t *testing.T) {
	data := csv("y,x 0.2,1 0.3,2 0.5,3 0.6,4")
	for _, family := range []fit.Family{fit.Binomial{}, fit.Poisson{}, fit.Gamma{}, fit.InverseGaussian{}} {
		m := check.Must(fit.GLM(parse("y ~ x"), data, family, fit.WithLink(fit.Identity{})))
		loaded := reloaded(m.Model)
		got := check.Must(loaded.Predict(csv("x 1 4 NA 2 -10 -20"))).Warnings
		if len(got) != 1 || got[0].Kind != diag.OutOfRange || !strings.HasPrefix(got[0].Message, "row 5") {
			t.Errorf("%s: the warnings are %v", family.Name(), got)
		}
		// Services treat an error as a failure, so one comes only if it is asked for.
		if _, err := check.Must(m.NewPredictor()).Predict(frame.Values(-10)); err != nil {
			t.Errorf("%s: unasked, one row gives %v", family.Name(), err)
		}
		mean, err := check.Must(m.NewPredictor(fit.CheckRange())).Predict(frame.Values(-10))
		if caveat, ok := errors.AsType[*fit.Caveat](err); !ok || caveat.Kind != diag.OutOfRange || !(mean < 0) {
			t.Errorf("%s: one row gives %v and %v", family.Name(), mean, err)
		}
	}
}
