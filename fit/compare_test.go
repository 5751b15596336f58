package fit_test

import (
	"math"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
)

func compare(data frame.Source, models ...*fit.Regression) (*fit.Comparison, error) {
	return fit.Compare(models, data)
}

func TestCompare(t *testing.T) {
	data := reference.Table()
	line, curve := ols("y ~ x"), ols("y ~ bs(x, df=4) + a")
	up := check.Must(compare(data, line, curve)).Models[1].LikelihoodRatio
	down := check.Must(compare(data, curve, line)).Models[1].LikelihoodRatio
	want := 60 * math.Log(line.Deviance()/curve.Deviance())
	check.CloseRatio(t, "statistic", []float64{up.Statistic, down.Statistic}, []float64{want, want}, 1e-12)
	if _, err := compare(data, ols("y ~ offset(x)"), line); err != nil {
		t.Errorf("an offset is nested in its column, but: %v", err)
	}
	poisson := check.Must(fit.GLM(parse("events ~ x + z"), data, fit.Poisson{}))
	for word, models := range map[string][]*fit.Regression{
		`span the column "x"`:    {line, ols("y ~ z + w")},
		"offsets differ":         {ols("y ~ offset(z)"), line},
		"all grow or all shrink": {line, curve, line},
		"strictly nested":        {line, line},
		"same rows":              {line, ols("y ~ x + lag(z)")},
		"response and weights":   {line, ols("z ~ x + w")},
		"families or links":      {ols("events ~ x"), poisson},
		"at least two":           {line},
	} {
		_, err := compare(data, models...)
		check.Mentions(t, err, word)
	}
	_, err := compare(data.Slice(1, 60), ols("y ~ 1"), line)
	check.Mentions(t, err, "not the data")
	_, err = line.Diagnose(data.Slice(1, 60))
	check.Mentions(t, err, "not the data")
}

func TestCompareIgnoresInfiniteRowsOfWeightZero(t *testing.T) {
	const usable = "y,x,z,w 1,1,2,1 3,2,1,1 2,3,5,2 6,4,3,1 4,6,1,1"
	statistic := func(data *frame.Frame) []float64 {
		small := check.Must(fit.OLS(parse("y ~ x"), data, weights("w")))
		large := check.Must(fit.OLS(parse("y ~ x + z"), data, weights("w")))
		return []float64{check.Must(compare(data, small, large)).Models[1].F.Statistic}
	}
	check.CloseRatio(t, "F", statistic(csv(usable+" 1,Inf,1,0")), statistic(csv(usable)), 1e-12)
}
