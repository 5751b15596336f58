package fit_test

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/term"
)

func isExact(m *fit.Regression) bool {
	return slices.Contains(warningKinds(m.Warnings()), diag.ExactFit)
}

func TestExactFitsHaveNoTests(t *testing.T) {
	const constant, line = "y,x 1,1 1,2 1,3 1,4 1,5", "y,x 0.3,1 0.4,2 0.5,3 0.6,4 0.7,5"
	for _, c := range []struct {
		formula, data string
		family        fit.Family
		option        fit.Option
	}{
		{"y ~ x", constant, fit.Gaussian{}, nil},
		{"I(0*y) ~ x", constant, fit.Gaussian{}, nil},
		{"y ~ x", line, fit.Gaussian{}, fit.Robust(fit.HC3)},
		{"y ~ x", line, fit.Gaussian{}, fit.Cluster(term.Var("x"))},
		{"y ~ I(x/3 + 1e9)", line, fit.Gaussian{}, nil},
		{"I(y + 1e6*sin(x)) ~ x + offset(1e6*sin(x))", line, fit.Gaussian{}, nil},
		{"y ~ x", constant, fit.Gamma{}, nil},
		{"y ~ x", constant, fit.Gamma{}, fit.WithLink(fit.Log{})},
		{"I(y + 2e-16*(x == 2)) ~ x", constant, fit.Gamma{}, fit.WithLink(fit.Log{})},
		{"exp(y) ~ x", line, fit.Gaussian{}, fit.WithLink(fit.Log{})},
		{"I(7*y) ~ x", constant, fit.Poisson{}, fit.Robust(fit.HC0)},
		{"I(7*y) ~ x", constant, fit.Poisson{}, fit.Cluster(term.Var("x"))},
	} {
		data := csv(c.data)
		m := check.Must(fit.LoadRegression(bytes.NewReader(saved(check.Must(fit.GLM(parse(c.formula), data, c.family, c.option))))))
		tests := append(pValues(m.Model), check.Must(m.OverallTest()).PValue, check.Must(m.WaldANOVA(fit.TypeI)).Terms[0].PValue)
		if a, err := m.ANOVA(fit.TypeII, data); err == nil {
			tests = append(tests, a.Terms[0].PValue)
		}
		if !isExact(m) || slices.ContainsFunc(tests, func(p float64) bool { return !math.IsNaN(p) }) {
			t.Errorf("%s, %s: the p-values are %v, with the warnings %v", c.formula, c.family.Name(), tests, m.Warnings())
		}
	}
}

func TestAnExactFitIsSeenInManyRows(t *testing.T) {
	x := make([]float64, 600_000)
	for i := range x {
		x[i] = float64(i%1000) / 7
	}
	if m := check.Must(fit.OLS(parse("I(0.1*x + 0.3) ~ x"), check.Must(frame.New(frame.Floats("x", x))))); !isExact(m) {
		t.Errorf("the residual deviation is %v", math.Sqrt(m.Dispersion()))
	}
}

func TestSmallResidualsAreNotRounding(t *testing.T) {
	data := csv("y,x,e 1,1,1 2,2,-1 3,3,2 4,4,0 5,5,-1")
	for _, formula := range []string{"I(y + 1e-12*e) ~ x", "I(1e-100*(y + e)) ~ x", "I(1.7e12 + y + e) ~ x"} {
		if isExact(check.Must(fit.OLS(parse(formula), data))) {
			t.Errorf("%s is taken for exact", formula)
		}
	}
	// A Poisson fit's own errors do not come from its residuals.
	m := check.Must(fit.GLM(parse("I(2**y) ~ x"), data, fit.Poisson{}))
	if isExact(m) || math.IsNaN(pValues(m.Model)[1]) {
		t.Errorf("the Poisson fit has the warnings %v", m.Warnings())
	}
}

func TestAnExactFitCannotBeCompared(t *testing.T) {
	data := csv("y,x,z 0.3,1,5 0.4,2,1 0.5,3,4 0.6,4,9 0.7,5,2")
	c := check.Must(compare(data, check.Must(fit.OLS(parse("y ~ x"), data)), check.Must(fit.OLS(parse("y ~ x + z"), data))))
	if row := c.Models[1]; !math.IsNaN(row.F.PValue) || !math.IsNaN(row.LikelihoodRatio.PValue) {
		t.Errorf("the comparison is %+v", row)
	}
}
