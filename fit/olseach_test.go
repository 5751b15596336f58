package fit_test

import (
	"bytes"
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
)

func TestEachResponseGetsItsOwnFit(t *testing.T) {
	summary := func(m *fit.Regression, data frame.Source) []float64 {
		cook := check.Must(m.Diagnose(data)).Cook[:5]
		return slices.Concat(m.Coef(), m.StdErr(), cook, []float64{m.R2(), m.AIC(), float64(m.Dropped())})
	}
	for _, c := range []struct {
		data       frame.Source
		responses  []string
		predictors string
		opts       []fit.Option
	}{
		{reference.Table(), []string{"y", "flag", "log(size)"}, "a*x + I(2*x)", nil},
		{reference.Table(), []string{"y", "size"}, "0 + a + x + offset(z)", []fit.Option{weights("w"), fit.Robust(fit.HC2)}},
		{reference.Table(), []string{"y", "I(2*y)", "size"}, "0 + x", clusterBy("k")},
		{wideTable(), []string{"y", "w"}, "C(g) + C(h) + time", clusterBy("few")},
		{wideTable(), []string{"y", "w"}, "0 + C(g) + x", nil},
		{csv("y,v,x 1,2,1 NA,1,2 2,NA,4 5,3,3 4,9,7 7,4,5 9,4,6 1,1,8"), []string{"y", "v"}, "x", nil},
	} {
		f := parse(strings.Join(c.responses, " + ") + " ~ " + c.predictors)
		models := check.Must(fit.OLSEach(f, c.data, c.opts...))
		for k, response := range c.responses {
			alone := check.Must(fit.OLS(parse(response+" ~ "+c.predictors), c.data, append(c.opts, fit.CompleteIn(f.Response()))...))
			loaded := check.Must(fit.LoadRegression(bytes.NewReader(saved(models[k]))))
			check.CloseRatio(t, alone.Describe(), summary(loaded, c.data), summary(alone, c.data), 1e-7)
			if loaded.Describe() != alone.Describe() {
				t.Errorf("got the model %s, want %s", loaded.Describe(), alone.Describe())
			}
		}
	}
}

// passCounter counts the passes over a source.
type passCounter struct {
	frame.Source
	passes *int
}

func (c passCounter) Chunks(columns []frame.Field) iter.Seq2[*frame.Frame, error] {
	*c.passes++
	return c.Source.Chunks(columns)
}

func TestResponsesShareTheirPasses(t *testing.T) {
	passes := func(formula string) (n int) {
		check.Must(fit.OLSEach(parse(formula), passCounter{reference.Table(), &n}, fit.Robust(fit.HC1)))
		return n
	}
	if one, three := passes("y ~ a + x"), passes("y + size + z ~ a + x"); three != one {
		t.Errorf("one response takes %d passes, and three take %d", one, three)
	}
}

func TestBadResponsesAmongSeveral(t *testing.T) {
	for formula, words := range map[string][]string{
		"y/n ~ x":            {"one column", "I("},
		"y + poly(z, 2) ~ x": {"poly(z, 2)", "one column"},
		"y + a ~ x":          {`"a"`, "2 levels"},
		"y + log(k - k) ~ x": {"log(k - k)", "infinite"},
	} {
		_, err := fit.OLSEach(parse(formula), reference.Table())
		check.Mentions(t, err, words...)
	}
	_, err := fit.OLS(parse("y + z ~ x"), reference.Table())
	check.Mentions(t, err, "OLSEach")
}
