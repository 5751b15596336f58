package absorb_test

import (
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
)

func TestLawsOfTheSyntax(t *testing.T) {
	for _, formula := range []string{"y ~ x + fe(group)*w + (z ~ class)", "y ~ a | group:b + class | x ~ z + w"} {
		proptest.CheckSyntax(t, patsycompat.Env{Model: absorb.Syntax{}}, formula, proptest.Cases(6), proptest.MaxRows(1000))
	}
}

func TestLawsOfTheModels(t *testing.T) {
	for formula, family := range map[string]fit.Family{
		"y ~ fe(group)*w + fe(class)": fit.Gaussian{},
		"event ~ fe(class)":           fit.Binomial{},
	} {
		fitter := func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
			m, err := absorb.GLM(f, data, family)
			if err != nil {
				return nil, err
			}
			return m.Model, nil
		}
		t.Run(formula, func(t *testing.T) {
			proptest.CheckModel(t, check.Must(absorb.Parse(formula)), fitter, proptest.Cases(8), proptest.MaxRows(2000))
		})
	}
}
