package mixed_test

import (
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
)

func TestLawsOfTheSyntax(t *testing.T) {
	for _, formula := range []string{"y ~ x + (x | group)", "y ~ (0 + a + center(w) || group/b) + (1 | class)"} {
		proptest.CheckSyntax(t, patsycompat.Env{Model: mixed.Syntax{}}, formula, proptest.Cases(6), proptest.MaxRows(1000))
	}
}

func TestLawsOfTheModels(t *testing.T) {
	binomial := func(f term.FormulaTerm, data frame.Source, opts ...fit.Option) (*mixed.Model, error) {
		return mixed.GLM(f, data, fit.Binomial{}, opts...)
	}
	for _, c := range []struct {
		formula string
		fit     func(term.FormulaTerm, frame.Source, ...fit.Option) (*mixed.Model, error)
		limit   proptest.Option
	}{
		{"y ~ (x | group)", mixed.Linear, nil},
		{"event ~ (1 | group)", binomial, proptest.MaxRows(2000)}, // Each step of its search reads every row.
	} {
		fitter := func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
			m, err := c.fit(f, data)
			if err != nil {
				return nil, err
			}
			return m.Model, nil
		}
		t.Run(c.formula, func(t *testing.T) {
			proptest.CheckModel(t, check.Must(mixed.Parse(c.formula)), fitter, proptest.Cases(8), c.limit)
		})
	}
}
