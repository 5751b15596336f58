package beamfit

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

// fitLocally is fit.GLM on all the shards.
func fitLocally(formula string, shards [][]visit, family fit.Family, opts ...fit.Option) *fit.Regression {
	return must(fit.GLM(must(patsycompat.Parse(formula)), tableOfVisits(shards...), family, opts...))
}

func TestRegressions(t *testing.T) {
	weight := term.Var("Weight")
	town := term.Var("Town")
	street := term.Var("Street")
	for _, c := range []struct {
		name    string
		formula string
		family  fit.Family
		opts    []Option
		local   []fit.Option
	}{
		{name: "least squares", formula: "Y ~ G + center(Z)*H + bs(X, df=5)", family: fit.Gaussian{}},
		{
			name:    "nested transforms, then levels",
			formula: "Y ~ G + bs(center(X), df=4) + C(Z > np.mean(standardize(Z)))",
			family:  fit.Gaussian{},
			opts:    []Option{Weights("Weight"), Robust(fit.HC3)},
			local:   []fit.Option{fit.Weights(weight), fit.Robust(fit.HC3)},
		},
		{
			name:    "aliased, with no intercept",
			formula: "Y ~ 0 + G + X + Z + I(2*X - Z)",
			family:  fit.Gaussian{},
			opts:    []Option{Cluster("Town")},
			local:   []fit.Option{fit.Cluster(town)},
		},
		{
			name:    "clustered in two ways",
			formula: "Y ~ X + Z",
			family:  fit.Gaussian{},
			opts:    []Option{Cluster("Town"), Cluster("Street:H")},
			local:   []fit.Option{fit.Cluster(town), fit.Cluster(term.Interact(street, term.Var("H")))},
		},
		{name: "by groups, and dates", formula: "Y ~ center(Z, by=Town) + month(Day) + C(weekday(At))", family: fit.Gaussian{}},
		{name: "logistic", formula: "Won ~ G + center(Z) + H + bs(X, df=5)", family: fit.Binomial{}},
		{name: "quasi-poisson", formula: "Count ~ Z", family: fit.QuasiPoisson{}},
		{name: "quasi-binomial", formula: "Won ~ Z", family: fit.QuasiBinomial{}},
		{name: "tweedie", formula: "Count ~ Z", family: fit.Tweedie{Power: 1.2}},
		{name: "estimated theta", formula: "Count ~ Z + offset(log(Weight))", family: fit.NegativeBinomial{}},
		{
			name:    "given theta and start",
			formula: "Count ~ Z",
			family:  fit.NegativeBinomial{Theta: 3},
			opts:    []Option{Start([]float64{2, math.NaN()})},
			local:   []fit.Option{fit.Start([]float64{2, 0})},
		},
		{
			name:    "stopped at the start",
			formula: "Count ~ Z",
			family:  fit.Poisson{},
			opts:    []Option{Start([]float64{0.5, 0.25}), MaxIterations(1)},
			local:   []fit.Option{fit.Start([]float64{0.5, 0.25}), fit.MaxIterations(1)},
		},
		{
			name:    "poisson",
			formula: "Count ~ G + center(Z) + bs(X, df=4) + offset(log(Weight))",
			family:  fit.Poisson{},
			opts:    []Option{Counts("Times"), Cluster("Town")},
			local:   []fit.Option{fit.Counts(term.Var("Times")), fit.Cluster(town)},
		},
		{
			name:    "sparse rows",
			formula: "Count ~ Z + C(Town) + G",
			family:  fit.Poisson{},
			opts:    []Option{Cluster("Street"), Cluster("Times")},
			local:   []fit.Option{fit.Cluster(street), fit.Cluster(term.Var("Times"))},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			shards := visits()
			p := newPipeline()
			out := p.keepApart(must(regressionJob(c.formula, c.family, c.opts)), create(p, shards...))
			p.run(t)

			got := out.model(t)
			checkSameFit(t, got, fitLocally(c.formula, shards, c.family, c.local...))
			names := strings.Join(got.Names(), " ")
			if strings.Contains(names, "G[") != strings.Contains(names, "only-3") || strings.Contains(names, "dropped") {
				t.Errorf("the levels are not those of the kept rows: %s", names)
			}
		})
	}
}

func TestGLMOnPrism(t *testing.T) {
	const formula = "Count ~ center(Z) + C(Town)"
	shards := visits()[:2]
	opts := []Option{Cluster("Street"), Cluster("G"), MaxIterations(12)}
	p := newPrismPipeline()
	out := p.keepApart(must(regressionJob(formula, fit.NegativeBinomial{}, opts)), create(p, shards...))
	result := p.run(t)
	checkSameFit(t, out.model(t), fitLocally(formula, shards, fit.NegativeBinomial{}, fit.Cluster(term.Var("Street")), fit.Cluster(term.Var("G"))))

	// The counters show that every pass merged a bundle of each shard.
	rows := counted(result, "rows")
	bundles := counted(result, "bundles")
	if len(bundles) < 2 {
		t.Errorf("%d passes were counted", len(bundles))
	}
	for pass, n := range bundles {
		if n < 2 || rows[pass] != 2*shardRows {
			t.Errorf("%s had %d rows in %d bundles", pass, rows[pass], n)
		}
	}
}

func TestOLS(t *testing.T) {
	// Enough rows to fill the buffers of packing and of scanning, through pointers.
	rows := slices.Concat(visits()...)
	repeats := int64(scanRows/len(rows) + 2)
	const formula = "Y ~ . - ID - Town - Day - At - X + bs(X, df=4)"
	p := newPipeline()
	out := p.keep(must(OLS(p.s, formula, beam.ParDo(p.s, emitPointers, beam.Create(p.s, repeats)))))
	p.run(t)

	all := slices.Repeat(rows, int(repeats))
	got := out.model(t)
	checkSameFit(t, got, fitLocally(formula, [][]visit{all}, fit.Gaussian{}))
	slices.Reverse(all)
	if _, err := got.Diagnose(tableOfVisits(all)); err != nil {
		t.Errorf("the model does not accept its rows in another order: %v", err)
	}
}

func init() { beam.RegisterFunction(emitPointers) }

func emitPointers(repeats int64, emit func(*visit)) {
	rows := slices.Concat(visits()...)
	for range repeats {
		for i := range rows {
			emit(&rows[i])
		}
	}
}

// The QR triangle of so many levels would take 8·levels²/2 bytes.
func TestWideFactorTravelsAsSparseSums(t *testing.T) {
	const levels = 1000
	random := rand.New(rand.NewPCG(5, 6))
	rows := make([]visit, 3*levels)
	for i := range rows {
		rows[i] = visit{Y: random.NormFloat64(), X: random.Float64(), Town: i % levels}
	}
	table := tableOfVisits(rows)
	j := must(regressionJob("Y ~ X + C(Town)", fit.Gaussian{}, nil))
	j.Columns = table.Names()
	first := must(j.resume(progress{Design: savedDesign(j.Formula, table)}))
	if err := first.scan(table); err != nil {
		t.Fatal(err)
	}
	if size := len(must(first.encode())); size > 200*levels {
		t.Errorf("the partial has %d bytes for %d levels", size, levels)
	}
}

// Z is too large to square, so passes fall back on the QR, and the powers need refining.
func TestOLSHasStagesForItsHardestFits(t *testing.T) {
	const formula = "Y ~ I(Z*1e140) + C(Town) + I(X + 200) + I((X + 200)**2) + I((X + 200)**3)"
	shards := visits()
	p := newPipeline()
	out := p.keep(must(OLS(p.s, formula, p.rows(shards), Robust(fit.HC1))))
	result := p.run(t)

	want := fitLocally(formula, shards, fit.Gaussian{}, fit.Robust(fit.HC1))
	searching.check(t, "coefficients", out.model(t).Coef(), want.Coef())
	const fewest = 1 + 2 + 2 + 2 // learning, factoring, refining and the sandwich
	if passes := len(counted(result, "rows")); passes < fewest {
		t.Errorf("only %d passes read rows, so the fit is too easy", passes)
	}
}

func TestGLMStopsScanningWhenDone(t *testing.T) {
	const formula = "Won ~ G + X"
	shards := visits()
	p := newPipeline()
	out := p.keep(must(GLM(p.s, formula, p.rows(shards), fit.Binomial{}, WithLink(fit.Probit{}), Tolerance(1e-10))))
	result := p.run(t)

	got := out.model(t)
	checkSameFit(t, got, fitLocally(formula, shards, fit.Binomial{}, fit.WithLink(fit.Probit{}), fit.Tolerance(1e-10)))
	want := 1 + 1 + got.Iterations() + 1 // learning, the start, the steps and the log-likelihood
	if passes := len(counted(result, "rows")); passes != want {
		t.Errorf("%d passes read rows, want %d", passes, want)
	}
}

func TestGLMOutOfIterations(t *testing.T) {
	const formula = "Won ~ G + X"
	shards := visits()
	p := newPipeline()
	out := p.keep(must(GLM(p.s, formula, p.rows(shards), fit.Binomial{}, MaxIterations(2), Robust(fit.HC0))))
	p.run(t)

	got := out.model(t)
	checkSameFit(t, got, fitLocally(formula, shards, fit.Binomial{}, fit.MaxIterations(2), fit.Robust(fit.HC0)))
	if warnings := got.Warnings(); got.Converged() || len(warnings) != 1 || warnings[0].Kind != diag.NotConverged {
		t.Errorf("converged %t with warnings %v", got.Converged(), warnings)
	}
}

// The log link starts this model with probabilities above 1, so passes go on a line search.
func TestGLMWithFailedSteps(t *testing.T) {
	const formula = "Won ~ X + Z"
	shards := visits()
	run := func(allowed int) (*sink, error) {
		p := newPipeline()
		out := p.keep(must(GLM(p.s, formula, p.rows(shards), fit.Binomial{}, WithLink(fit.Log{}), MaxIterations(allowed))))
		_, err := p.try(t)
		return out, err
	}

	// The fit stops at a step that held, though it has taken fewer than it was allowed.
	const allowed = 3
	got := must(run(allowed)).model(t)
	if got.Converged() || got.Iterations() >= allowed {
		t.Errorf("converged %t in %d iterations", got.Converged(), got.Iterations())
	}
	checkSameFit(t, got, fitLocally(formula, shards, fit.Binomial{}, fit.WithLink(fit.Log{}), fit.MaxIterations(got.Iterations())))
}

// No coefficient keeps both probabilities below 1, and it takes many passes to find that out.
func TestGLMOutOfPasses(t *testing.T) {
	p := newPipeline()
	must(GLM(p.s, "Won ~ 0 + Z", p.rows(visits()[:1]), fit.Binomial{}, WithLink(fit.Log{}), MaxIterations(1)))
	_, err := p.try(t)
	checkError(t, err, "raise beamfit.MaxIterations")
}
