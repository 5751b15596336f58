package beamfit

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

// Prism gives a stage all its waiting input as one bundle, so these fits keep
// their shards apart, and the counters show that every pass had a bundle of each.
func TestManyBundles(t *testing.T) {
	for _, c := range []struct {
		name, formula string
		family        fit.Family
		opts          []Option
		local         []fit.Option
	}{
		{name: "least squares", formula: "Y ~ G + center(Z)*H + bs(X, df=5)", family: fit.Gaussian{}},
		{
			name: "nested transforms, then levels", formula: "Y ~ G + bs(center(X), df=4) + C(Z > np.mean(standardize(Z)))", family: fit.Gaussian{},
			opts: []Option{Weights("Weight"), Robust(fit.HC3)}, local: []fit.Option{fit.Weights(term.Var("Weight")), fit.Robust(fit.HC3)},
		},
		{
			name: "aliased, with no intercept", formula: "Y ~ 0 + G + X + Z + I(2*X - Z)", family: fit.Gaussian{},
			opts: []Option{Cluster("Town")}, local: []fit.Option{fit.Cluster(term.Var("Town"))},
		},
		{name: "many levels, in sparse rows", formula: "Count ~ Z + C(Town) + G", family: fit.Poisson{}, opts: []Option{MaxIterations(10)}},
		{name: "logistic", formula: "Won ~ G + center(Z) + H + bs(X, df=5)", family: fit.Binomial{}},
		{name: "quasi-poisson", formula: "Count ~ Z", family: fit.QuasiPoisson{}, opts: []Option{MaxIterations(8)}},
		{name: "quasi-binomial", formula: "Won ~ Z", family: fit.QuasiBinomial{}, opts: []Option{MaxIterations(8)}},
		{name: "tweedie", formula: "Count ~ Z", family: fit.Tweedie{Power: 1.2}, opts: []Option{MaxIterations(8)}},
		{
			name: "given theta and start", formula: "Count ~ Z", family: fit.NegativeBinomial{Theta: 3},
			opts:  []Option{MaxIterations(8), Start([]float64{1, math.NaN()})},
			local: []fit.Option{fit.Start([]float64{1, 0})},
		},
		{
			name: "estimated theta", formula: "Count ~ Z + offset(log(Weight))", family: fit.NegativeBinomial{},
			opts:  []Option{Robust(fit.HC1), MaxIterations(16)},
			local: []fit.Option{fit.Robust(fit.HC1)},
		},
		{
			name: "poisson", formula: "Count ~ G + center(Z) + bs(X, df=4) + offset(log(Weight))", family: fit.Poisson{},
			opts:  []Option{Counts("Times"), Cluster("Town"), MaxIterations(10)},
			local: []fit.Option{fit.Counts(term.Var("Times")), fit.Cluster(term.Var("Town"))},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			shards, p := visits(), newPipeline()
			out := p.keep(must(must(newJob(c.formula, c.family, c.opts)).insert(p.s, "fit", p.shards(shards)...)))
			result := p.run(t)

			got, want := out.model(t), must(fit.GLM(must(patsycompat.Parse(c.formula)), tableOfVisits(shards...), c.family, c.local...))
			checkSameFit(t, got, want)
			if names := strings.Join(got.Names(), " "); strings.Contains(names, "G[") != strings.Contains(names, "only-3") || strings.Contains(names, "dropped") {
				t.Errorf("the levels are not those of the kept rows: %s", names)
			}
			rows, bundles := counted(result, "rows"), counted(result, "bundles")
			if len(bundles) < 2 {
				t.Errorf("%d passes were counted", len(bundles))
			}
			for pass, n := range bundles {
				if n < shardCount || rows[pass] != shardCount*shardRows {
					t.Errorf("%s had %d rows in %d bundles, want %d in at least %d", pass, rows[pass], n, shardCount*shardRows, shardCount)
				}
			}
		})
	}
}

func TestOLS(t *testing.T) {
	// Enough rows to fill the buffers of packing and of scanning, through pointers.
	rows := slices.Repeat(slices.Concat(visits()...), scanRows/(shardCount*shardRows)+2)
	pointers := make([]*visit, len(rows))
	for i := range rows {
		pointers[i] = &rows[i]
	}
	const formula = "Y ~ . - ID - Town + bs(X, df=4) - X"
	p := newPipeline()
	out := p.keep(must(OLS(p.s, formula, beam.CreateList(p.s, pointers))))
	p.run(t)

	table := tableOfVisits(rows)
	got := out.model(t)
	checkSameFit(t, got, must(fit.OLS(must(patsycompat.Parse(formula)), table)))
	if _, err := got.Diagnose(table); err != nil {
		t.Errorf("the model does not accept its rows: %v", err)
	}
}

func TestGLMStopsScanningWhenDone(t *testing.T) {
	const formula = "Won ~ G + X"
	shards, p := visits(), newPipeline()
	out := p.keep(must(GLM(p.s, formula, p.rows(shards), fit.Binomial{}, WithLink(fit.Probit{}), Tolerance(1e-10))))
	result := p.run(t)

	got := out.model(t)
	checkSameFit(t, got, must(fit.GLM(must(patsycompat.Parse(formula)), tableOfVisits(shards...), fit.Binomial{}, fit.WithLink(fit.Probit{}), fit.Tolerance(1e-10))))
	// Learning, the start, the steps and the log-likelihood.
	if passes, want := len(counted(result, "rows")), 1+1+got.Iterations()+1; passes != want {
		t.Errorf("%d passes read rows, want %d", passes, want)
	}
}

func TestGLMOutOfIterations(t *testing.T) {
	const formula = "Won ~ G + X"
	shards, p := visits(), newPipeline()
	out := p.keep(must(GLM(p.s, formula, p.rows(shards), fit.Binomial{}, MaxIterations(2), Robust(fit.HC0))))
	p.run(t)

	got := out.model(t)
	checkSameFit(t, got, must(fit.GLM(must(patsycompat.Parse(formula)), tableOfVisits(shards...), fit.Binomial{}, fit.MaxIterations(2), fit.Robust(fit.HC0))))
	if warnings := got.Warnings(); got.Converged() || len(warnings) != 1 || warnings[0].Kind != diag.NotConverged {
		t.Errorf("converged %t with warnings %v", got.Converged(), warnings)
	}
}

// The log link starts this model with probabilities above 1, so passes go on a line search.
func TestGLMWithFailedSteps(t *testing.T) {
	const formula = "Won ~ X + Z"
	shards, p := visits(), newPipeline()
	must(GLM(p.s, formula, p.rows(shards), fit.Binomial{}, WithLink(fit.Log{}), MaxIterations(1)))
	_, err := p.try(t)
	checkError(t, err, "raise beamfit.MaxIterations")

	// With a few more, the fit stops at a step that held, though it has taken fewer than it was allowed.
	const allowed = 3
	p = newPipeline()
	out := p.keep(must(GLM(p.s, formula, p.rows(shards), fit.Binomial{}, WithLink(fit.Log{}), MaxIterations(allowed))))
	p.run(t)
	got := out.model(t)
	if got.Converged() || got.Iterations() >= allowed {
		t.Errorf("converged %t in %d iterations", got.Converged(), got.Iterations())
	}
	checkSameFit(t, got, must(fit.GLM(must(patsycompat.Parse(formula)), tableOfVisits(shards...), fit.Binomial{}, fit.WithLink(fit.Log{}), fit.MaxIterations(got.Iterations()))))
}

func TestLearnSavesTheDesignOfOneMachine(t *testing.T) {
	for _, formula := range []string{"1", "C(G, Sum) + H:C(Times) + bs(Count, df=5)"} {
		shards, p := visits(), newPipeline()
		out := p.keep(must(Learn(p.s, formula, p.rows(shards))))
		p.run(t)

		var want bytes.Buffer
		if err := must(patsycompat.IncrDBuilder(formula, tableOfVisits(shards...))).Save(&want); err != nil {
			t.Fatal(err)
		}
		if got := out.only(t); !bytes.Equal(got, want.Bytes()) {
			t.Errorf("%s:\n got %s\nwant %s", formula, got, &want)
		}
	}
}

func TestFailedJobs(t *testing.T) {
	infinite := visits()
	infinite[2][5].Y = math.Inf(1)
	for _, c := range []struct {
		name   string
		shards [][]visit
		want   string
	}{
		{"empty", [][]visit{{}}, "no usable rows: the PCollection is empty"},
		{"incomplete", visits()[shardCount-1:], `each of the 150 rows has a missing value; "Z" is missing in 150`},
		{"infinite", infinite, `column "Y": the value is infinite`},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := newPipeline()
			out := p.keep(must(OLS(p.s, "Y ~ G + Z", p.rows(c.shards))))
			_, err := p.try(t)
			if checkError(t, err, c.want); err != nil && regexp.MustCompile(`row \d`).MatchString(err.Error()) {
				t.Errorf("the error has a row number: %v", err)
			}
			if len(out.saved) > 0 {
				t.Error("a failed job gave a model")
			}
		})
	}
}

func TestOneFailedBundleFailsThePass(t *testing.T) {
	shards, p := visits(), newPipeline()
	shards[4][1].X = math.Inf(1)
	out := p.keep(must(must(newJob("bs(X, df=4)", nil, nil)).insert(p.s, "learn", p.shards(shards)...)))
	_, err := p.try(t)
	if checkError(t, err, `column "X": bs cannot take an infinite value`); len(out.saved) > 0 {
		t.Error("the other bundles gave a design")
	}
}

func TestRowsChangeBetweenPasses(t *testing.T) {
	merged := func(total **partial) bool {
		*total = &partial{Rows: 9}
		return true
	}
	checkError(t, new(advanceFn).ProcessElement(progress{Rows: 10}, merged, nil, nil), "the data changed between passes")
}

type unregistered struct{ X float64 }

type listed struct{ Tags []string }

func init() { Register[listed]() }

type ownFamily struct{ fit.Poisson }

type ownLink struct{ fit.Log }

func TestRefusedWhenBuilt(t *testing.T) {
	p := newPipeline()
	rows := p.rows(visits()[:1])
	errorOf := func(_ beam.PCollection, err error) error { return err }
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(OLS(p.s, "Y ~ lag(X)", rows)), "lag and lead need rows in order"},
		{errorOf(GLM(p.s, "lead(Count) ~ X", rows, fit.Poisson{})), "lag and lead need rows in order"},
		{errorOf(Learn(p.s, "G:center(lag(center(X), 2))", rows)), "lag and lead need rows in order"},
		{errorOf(OLS(p.s, "Y ~ X + offset(lag(Z))", rows)), "lag and lead need rows in order"},
		{errorOf(OLS(p.s, "Y ~ X +", rows)), "^"},
		{errorOf(OLS(p.s, "X + Z", rows)), "no response"},
		{errorOf(OLS(p.s, "Y ~ Wieght", rows)), `"Weight"`},
		{errorOf(OLS(p.s, "Y ~ center(G)", rows)), "not text"},
		{errorOf(OLS(p.s, "Y ~ X", rows, Weights("w"))), `column "w"`},
		{errorOf(OLS(p.s, "Y ~ X", rows, Counts(""))), "empty"},
		{errorOf(OLS(p.s, "Y ~ X", rows, WithLink(fit.Log{}))), "no link"},
		{errorOf(OLS(p.s, "Y ~ X", rows, Robust("HC9"))), "unknown covariance"},
		{errorOf(OLS(p.s, "Y ~ X", rows, Robust(fit.HC1), Cluster("G"))), "not both"},
		{errorOf(GLM(p.s, "Y ~ X", rows, nil)), "the family is nil"},
		{errorOf(GLM(p.s, "Y ~ X", rows, fit.Tweedie{})), "at least 1"},
		{errorOf(GLM(p.s, "Y ~ X", rows, fit.Poisson{}, Start([]float64{math.Inf(1)}))), "infinite"},
		{errorOf(GLM(p.s, "Y ~ X", rows, ownFamily{})), "only the families"},
		{errorOf(GLM(p.s, "Y ~ X", rows, fit.Poisson{}, WithLink(ownLink{}))), "only the links"},
		{errorOf(GLM(p.s, "Y ~ X", rows, fit.Poisson{}, MaxIterations(0))), "positive"},
		{errorOf(GLM(p.s, "Y ~ X", rows, fit.Poisson{}, MaxIterations(math.MaxInt))), "limit"},
		{errorOf(GLM(p.s, "Y ~ X", rows, fit.Poisson{}, Tolerance(math.Inf(1)))), "finite"},
		{errorOf(Learn(p.s, "X", rows, Weights("Weight"))), "only to OLS and GLM"},
		{errorOf(Learn(beam.Scope{}, "X", rows)), "scope"},
		{errorOf(Learn(p.s, "X", beam.PCollection{})), "not valid"},
		{errorOf(Learn(p.s, "X", beam.Create(p.s, 1.5))), "struct"},
		{errorOf(Learn(p.s, "X", beam.Create(p.s, unregistered{}))), "beamfit.Register[unregistered]()"},
		{errorOf(Learn(p.s, "1", beam.Create(p.s, listed{}))), `column "Tags": a value of type []string`},
		{errorOf(Learn(p.s, "X", beam.AddFixedKey(p.s, rows))), "struct"},
		{errorOf(Learn(p.s, "X", beam.WindowInto(p.s, window.NewFixedWindows(1e9), rows))), "global window"},
		{errorOf(Code(p.s, rows, rows)), "one []byte"},
		{errorOf(Code(p.s, beam.PCollection{}, rows)), "one []byte"},
	} {
		checkError(t, c.err, c.want)
	}
}
