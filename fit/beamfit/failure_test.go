package beamfit

import (
	"math"
	"regexp"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"

	"github.com/termwise/termwise/fit"
)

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
			checkError(t, err, c.want)
			if err != nil && regexp.MustCompile(`row \d`).MatchString(err.Error()) {
				t.Errorf("the error has a row number: %v", err)
			}
			if len(out.saved) > 0 {
				t.Error("a failed job gave a model")
			}
		})
	}
}

func TestOneFailedBundleFailsThePass(t *testing.T) {
	shards := visits()[:3]
	shards[1][1].X = math.Inf(1)
	p := newPrismPipeline()
	out := p.keepApart(must(learningJob("bs(X, df=4)", nil)), create(p, shards...))
	_, err := p.try(t)
	checkError(t, err, `column "X": bs cannot take an infinite value`)
	if len(out.saved) > 0 {
		t.Error("the other bundles gave a design")
	}
}

func TestRowsChangeBetweenPasses(t *testing.T) {
	merged := func(total **partial) bool {
		*total = &partial{Rows: 9}
		return true
	}
	checkError(t, new(advanceFn).ProcessElement(progress{Rows: 10}, merged, nil, nil, nil), "the data changed between passes")
}

type unregistered struct{ X float64 }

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
		{errorOf(OLS(p.s, "Y ~ lag(X, by=Town, time=ID)", rows)), "lag and lead need rows in order"},
		{errorOf(Mixed(p.s, "Y ~ (lag(X) | Town)", rows)), "lag and lead need rows in order"},
		{errorOf(Mixed(p.s, "Y ~ (1 | lag(Town))", rows)), "lag and lead need rows in order"},
		{errorOf(OLS(p.s, "Y ~ X +", rows)), "^"},
		{errorOf(OLS(p.s, "X + Z", rows)), "no response"},
		{errorOf(OLS(p.s, "Y ~ Wieght", rows)), `"Weight"`},
		{errorOf(OLS(p.s, "Y ~ center(G)", rows)), "not text"},
		{errorOf(OLS(p.s, "Y ~ I(Z == 'a')", rows)), "text"},
		{errorOf(OLS(p.s, "Y ~ X", rows, Weights("w"))), `column "w"`},
		{errorOf(OLS(p.s, "Y ~ X", rows, Cluster("G:Twon"))), `column "Twon"`},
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
		{errorOf(Learn(p.s, "X", rows, Weights("Weight"))), "Learn cannot use the option Weights"},
		{errorOf(Code(p.s, beam.Create(p.s, []byte("{}")), rows, Start([]float64{1}))), "Code cannot use the option Start"},
		{errorOf(OLS(p.s, "Y ~ X", rows, ML())), "cannot use the option ML"},
		{errorOf(Mixed(p.s, "Y ~ X + (1 | Town)", rows, Cluster("G"))), "cannot use the option Cluster"},
		{errorOf(Mixed(p.s, "Y ~ X", rows)), "no random term"},
		{errorOf(Learn(beam.Scope{}, "X", rows)), "scope"},
		{errorOf(Learn(p.s, "X", beam.PCollection{})), "not valid"},
		{errorOf(Learn(p.s, "X", beam.Create(p.s, 1.5))), "struct"},
		{errorOf(Learn(p.s, "X", beam.Create(p.s, unregistered{}))), "beamfit.Register[unregistered]()"},
		{errorOf(Learn(p.s, "X", beam.AddFixedKey(p.s, rows))), "struct"},
		{errorOf(Learn(p.s, "X", beam.WindowInto(p.s, window.NewFixedWindows(1e9), rows))), "global window"},
		{errorOf(Code(p.s, rows, rows)), "one []byte"},
		{errorOf(Code(p.s, beam.PCollection{}, rows)), "one []byte"},
	} {
		checkError(t, c.err, c.want)
	}
}
