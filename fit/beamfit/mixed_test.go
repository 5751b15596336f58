package beamfit

import (
	"bytes"
	"slices"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/term"
)

func TestMixed(t *testing.T) {
	for _, c := range []struct {
		name    string
		formula string
		opts    []Option
		local   []fit.Option
	}{
		{name: "slopes", formula: "Y ~ G + center(Z) + (center(Z) | Town)"},
		{
			name:    "crossed, by maximum likelihood",
			formula: "Y ~ Z + I(2*Z) + offset(X/10) + (Z || Town) + (1 | Street)",
			opts:    []Option{ML(), Weights("Weight"), Counts("Times")},
			local:   []fit.Option{mixed.ML(), fit.Weights(term.Var("Weight")), fit.Counts(term.Var("Times"))},
		},
		{name: "nested", formula: "Won ~ Z + (1 | Town/H)"},
		{
			name:    "out of iterations",
			formula: "Y ~ Z + (Z | Town)",
			opts:    []Option{MaxIterations(1)},
			local:   []fit.Option{fit.MaxIterations(1)},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			shards := visits()
			p := newPipeline()
			out := p.keepApart(must(mixedJob(c.formula, c.opts)), create(p, shards...))
			p.run(t)
			checkSameMixed(t, out, c.formula, shards, c.local...)
		})
	}
}

func TestMixedOnPrism(t *testing.T) {
	const formula = "Y ~ Z + (1 | Town)"
	shards := visits()
	p := newPrismPipeline()
	out := p.keep(must(Mixed(p.s, formula, p.rows(shards), ML())))
	p.run(t)
	checkSameMixed(t, out, formula, shards, mixed.ML())
}

func TestMixedFailsAsOnOneMachine(t *testing.T) {
	for formula, want := range map[string]string{
		"Y ~ X + (1 | ID)":       "(1 | ID)",
		"Y ~ X + (1 | I(X > 0))": "only one level",
	} {
		p := newPipeline()
		must(Mixed(p.s, formula, p.rows(visits()[:1])))
		_, err := p.try(t)
		checkError(t, err, want)
	}
}

func checkSameMixed(t *testing.T, out *sink, formula string, shards [][]visit, opts ...fit.Option) {
	t.Helper()
	got := must(mixed.Load(bytes.NewReader(out.only(t))))
	want := must(mixed.Linear(must(mixed.Parse(formula)), tableOfVisits(shards...), opts...))
	searching.checkSameModel(t, got.Model, want.Model)
	if got.IsREML() != want.IsREML() || got.Converged() != want.Converged() {
		t.Errorf("REML is %t, and converged is %t", got.IsREML(), got.Converged())
	}
	figures := func(m *mixed.Model) []float64 {
		return []float64{m.Observations(), float64(m.Dropped()), m.LogLikelihood(), m.Sigma()}
	}
	searching.check(t, "observations, dropped, log-likelihood, sigma", figures(got), figures(want))
	for k, g := range want.Groupings() {
		found := got.Groupings()[k]
		searching.check(t, "standard deviations", found.StdDev, g.StdDev)
		(100 * searching).check(t, "modes", found.Modes.RawMatrix().Data, g.Modes.RawMatrix().Data)
	}

	rows := slices.Concat(shards...)
	slices.Reverse(rows)
	if _, err := got.Diagnose(tableOfVisits(rows)); err != nil {
		t.Errorf("the model does not accept its rows in another order: %v", err)
	}
}
