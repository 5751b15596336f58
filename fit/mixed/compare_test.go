package mixed_test

import (
	"slices"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

func compare(data frame.Source, formulas ...string) (*mixed.Comparison, error) {
	var models []mixed.Candidate
	for _, formula := range formulas {
		if f := parse(formula); mixed.HasRandom(f) {
			models = append(models, linear(formula, data))
		} else {
			models = append(models, check.Must(fit.OLS(f, data)))
		}
	}
	return mixed.Compare(models, data)
}

func statistics(c *mixed.Comparison) (values []float64) {
	for _, m := range c.Models[1:] {
		values = append(values, m.LikelihoodRatio.Statistic)
	}
	return values
}

// The figures are those of lme4's anova.
func TestCompare(t *testing.T) {
	const (
		none       = "Reaction ~ Days"
		noSlope    = "Reaction ~ 1 + (1 | Subject)"
		intercepts = "Reaction ~ Days + (1 | Subject)"
		slopes     = "Reaction ~ Days + (Days | Subject)"
	)
	data := read("sleepstudy.csv")

	c := check.Must(compare(data, noSlope, intercepts, slopes))
	check.CloseRatio(t, "refitted", statistics(c), []float64{116.46241507, 42.13929854}, 1e-7)
	warns(t, c.Warnings, diag.Refitted, "maximum likelihood", "fixed effects differ")

	c = check.Must(compare(data, slopes, intercepts))
	check.CloseRatio(t, "by REML", statistics(c), []float64{42.83681}, 1e-6)
	check.CloseRatio(t, "its p-value", []float64{c.Models[1].LikelihoodRatio.PValue}, []float64{4.99e-10}, 1e-3)
	if len(c.Warnings) > 0 {
		t.Errorf("with the same fixed effects: %v", c.Warnings)
	}

	c = check.Must(compare(data, none, intercepts))
	check.CloseRatio(t, "against least squares", statistics(c), []float64{106.2144134}, 1e-7)

	// A restricted likelihood depends on the scale of a column, so these are refitted too.
	c = check.Must(compare(data, "Reaction ~ I(7*Days) + (1 | Subject)", slopes))
	check.CloseRatio(t, "with another coding", statistics(c), []float64{42.13929854}, 1e-7)
}

func TestCompareRefusesModelsThatAreNotNested(t *testing.T) {
	data := read("trial.csv")
	for _, c := range []struct{ small, large, want string }{
		{"y ~ t + (1 | g)", "y ~ a + (1 | g)", `the column "t"`},
		{"y ~ x + (1 | h)", "y ~ x + (x | g)", "holds (1 | h)"},
		{"y ~ x + (x | g)", "y ~ a + x + (x + t || g)", "holds (1 + x | g)"},
		{"y ~ x + (1 | g:a)", "y ~ x + (x + t | g)", "holds (1 | g:a)"},
		{"y ~ x + (1 | g:a)", "y ~ x + (0 + a | h)", "holds (1 | g:a)"},
		{"y ~ x + (1 | g)", "y ~ x + (x | g:a)", "holds (1 | g)"},
		{"y ~ x + (1 | g)", "y ~ t + (1 | g)", "each has 4 parameters"},
		{"y ~ x + (1 | g)", "y ~ x + offset(t) + (x | g)", "offsets"},
		{"y ~ x + (1 | g)", "k ~ x + (x | g)", "same rows"},
		{"y ~ x + (1 | g)", "y ~ x + lag(t) + (1 | g)", "same rows"},
	} {
		_, err := compare(data, c.small, c.large)
		check.Mentions(t, err, c.want)
	}
	if _, err := compare(data, "y ~ x + (1 | g)", "y ~ x + (0 + a | g)"); err != nil {
		t.Errorf("an effect for each level spans the intercept, but: %v", err)
	}
}

func TestCompareFindsNestingInTheNumbers(t *testing.T) {
	data := read("trial.csv")
	// Compound symmetry against a free covariance. The figure is lme4's.
	c := check.Must(compare(data, "y ~ x + (1 | g/a)", "y ~ x + (0 + a | g)"))
	check.CloseRatio(t, "compound symmetry", statistics(c), []float64{3.02838}, 1e-5)

	renamed := check.Must(compare(data, "y ~ x + (1 | I(g + a))", "y ~ x + (1 | g/a)"))
	plain := check.Must(compare(data, "y ~ x + (1 | g:a)", "y ~ x + (1 | g/a)"))
	check.CloseRatio(t, "the same groups by another name", statistics(renamed), statistics(plain), 1e-7)

	if _, err := compare(data, "y ~ x + (1 | g:a)", "y ~ x + (0 + a || g)"); err != nil {
		t.Errorf("equal variances are a case of separate ones, but: %v", err)
	}
}

func TestCompareRefusesOtherGroups(t *testing.T) {
	data := read("trial.csv")
	models := []mixed.Candidate{linear("y ~ x + (1 | g)", data), linear("y ~ x + (x | g)", data)}
	column := func(name string) frame.Column { return check.Must(data.Column(name)) }
	other := check.Must(frame.New(column("y"), column("x"), frame.Strings("g", slices.Repeat([]string{"new"}, data.Len()))))
	_, err := mixed.Compare(models, other)
	check.Mentions(t, err, "fitted to")
}
