package beamfit

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

func TestAbsorb(t *testing.T) {
	for _, c := range []struct {
		name    string
		formula string
		opts    []Option
		local   []fit.Option
	}{
		{name: "two factors", formula: "Y ~ G + center(Z) + fe(Town) + fe(Street)"},
		{
			name:    "slopes and an absorbed column, clustered in two ways",
			formula: "Y ~ X + I(Town**2) + fe(Town)*Z + fe(Street):fe(H)",
			opts:    []Option{Weights("Weight"), Cluster("Town"), Cluster("Street")},
			local:   []fit.Option{fit.Weights(term.Var("Weight")), fit.Cluster(term.Var("Town")), fit.Cluster(term.Var("Street"))},
		},
		{
			name:    "instruments",
			formula: "Y ~ X + offset(Weight) | Town + G | Count ~ Z + Won",
			opts:    []Option{Counts("Times"), Robust(fit.HC1)},
			local:   []fit.Option{fit.Counts(term.Var("Times")), fit.Robust(fit.HC1)},
		},
		{name: "a dot", formula: "Y ~ fe(H)*(. - ID - Day - At - G - H - Won)"},
		{name: "instruments alone", formula: "Y ~ X + (Count ~ Z)"},
		{name: "slopes alone", formula: "Y ~ . - ID - Day - At - Town - Z + fe(Town):Z"},
	} {
		t.Run(c.name, func(t *testing.T) {
			shards := visits()
			p := newPipeline()
			out := p.keepApart(must(absorbingJob(c.formula, c.opts)), create(p, shards...))
			p.run(t)
			checkSameAbsorbed(t, out, c.formula, shards, c.local...)
		})
	}
}

func TestAbsorbOnPrism(t *testing.T) {
	const formula = "Y ~ Z + fe(Town) + fe(Street)"
	shards := visits()
	p := newPrismPipeline()
	out := p.keep(must(Absorb(p.s, formula, p.rows(shards), Cluster("Town"))))
	p.run(t)
	checkSameAbsorbed(t, out, formula, shards, fit.Cluster(term.Var("Town")))
}

func TestAbsorbOutOfSweeps(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	rows := make([]visit, 12_000)
	for i := range rows {
		rows[i] = visit{Y: random.NormFloat64(), X: random.NormFloat64(), Town: random.IntN(2000), Street: random.IntN(1000)}
	}
	p := newPipeline()
	out := p.keep(must(Absorb(p.s, "Y ~ X | Town + Street", beam.CreateList(p.s, rows), MaxSweeps(1))))
	p.run(t)
	if must(absorb.Load(bytes.NewReader(out.only(t)))).Converged() {
		t.Error("the fit converged in one sweep")
	}
}

func TestAbsorbRefusedWhenBuilt(t *testing.T) {
	p := newPipeline()
	rows := p.rows(visits()[:1])
	for want, opt := range map[string]Option{
		`this model has ["HC0" "HC1"]`:    Robust(fit.HC3),
		"cannot use the option Tolerance": Tolerance(1e-3),
		"sweeps must be positive":         MaxSweeps(0),
	} {
		_, err := Absorb(p.s, "Y ~ X + fe(Town)", rows, opt)
		checkError(t, err, want)
	}
	_, err := Absorb(p.s, "Y ~ fe(Town) + (X ~ lag(X))", rows)
	checkError(t, err, "lag and lead need rows in order")
}

// What every bundle is sent must grow with the groups, and not with the rows.
func TestAbsorbKeepsItsRowsFromTheScans(t *testing.T) {
	const repeats = 10
	j := must(absorbingJob("Y ~ X + fe(Town) + fe(Street)", nil))
	sentAfterSurvey := func(table *frame.Frame) int {
		j.Columns = table.Names()
		var saved bytes.Buffer
		if err := must(absorb.Design(must(absorb.Parse(j.Formula)), table)).Save(&saved); err != nil {
			t.Fatal(err)
		}
		first := must(j.resume(progress{Design: saved.Bytes()}))
		if err := first.scan(table); err != nil {
			t.Fatal(err)
		}
		next, _, err := first.finish()
		if err != nil {
			t.Fatal(err)
		}
		return len(must(encodeProgress(next.forScans())))
	}
	few := sentAfterSurvey(tableOfVisits(visits()...))
	many := sentAfterSurvey(tableOfVisits(slices.Repeat(visits(), repeats)...))
	if many > few+few/10 {
		t.Errorf("scans are sent %d bytes, and %d for %d times the rows", few, many, repeats)
	}
}

func checkSameAbsorbed(t *testing.T, out *sink, formula string, shards [][]visit, opts ...fit.Option) {
	t.Helper()
	got := must(absorb.Load(bytes.NewReader(out.only(t))))
	want := must(absorb.OLS(must(absorb.Parse(formula)), tableOfVisits(shards...), opts...))
	searching.checkSameModel(t, got.Model, want.Model)
	figures := func(m *absorb.Model) []float64 {
		return []float64{m.Observations(), float64(m.Dropped()), float64(m.Singletons()), m.ResidualDOF(), m.Deviance(), m.R2(), m.WithinR2(), m.LogLikelihood()}
	}
	searching.check(t, "observations, dropped, singletons, residual DOF, deviance, R², within R², log-likelihood", figures(got), figures(want))
	for k, g := range want.Effects().Groupings {
		searching.check(t, "effects", got.Effects().Groupings[k].Values.RawMatrix().Data, g.Values.RawMatrix().Data)
	}

	rows := slices.Concat(shards...)
	slices.Reverse(rows)
	if _, err := got.Diagnose(tableOfVisits(rows)); err != nil {
		t.Errorf("the model does not accept its rows in another order: %v", err)
	}
}
