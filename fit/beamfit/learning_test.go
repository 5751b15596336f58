package beamfit

import (
	"slices"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/schema"
)

func TestLearn(t *testing.T) {
	for _, formula := range []string{
		"1",
		"C(G, Sum) + H:C(Times) + bs(Count, df=5) + cr(X, df=4, constraints='center')",
		"standardize(X, by=Town) + median(Weight, by=[G, Times]) + center(center(Y, by=H), by=Street)",
		"date(Day) + C(month(Day)) + hour(At) + center(date(At), by=year(At))",
		"cut(X, 3) + as.numeric(factor(G)) + relevel(factor(Times), '2') + log(center(Z))",
	} {
		t.Run(formula, func(t *testing.T) {
			shards := visits()
			p := newPipeline()
			out := p.keepApart(must(learningJob(formula, nil)), create(p, shards...))
			p.run(t)
			checkSameDesign(t, out.design(t), must(patsycompat.IncrDBuilder(formula, tableOfVisits(shards...))))
		})
	}
}

// poly saves its state relative to the first value that it met, so only its columns can be compared.
func TestLearnPolynomials(t *testing.T) {
	const formula = "poly(Weight, 3)"
	shards := visits()
	table := tableOfVisits(shards...)
	slices.Reverse(shards)
	p := newPipeline()
	out := p.keepApart(must(learningJob(formula, nil)), create(p, shards...))
	p.run(t)

	got := must(modelcols.Build(out.design(t), table)).Predictors
	want := must(modelcols.Build(must(patsycompat.IncrDBuilder(formula, table)), table)).Predictors
	rounding.check(t, "columns", got.RawMatrix().Data, want.RawMatrix().Data)
}

func TestLearnSummarizesVariables(t *testing.T) {
	p := newPipeline()
	out := p.keepApart(must(learningJob("log(X)", nil)), create(p, []visit{{X: 1}, {X: 2}}, []visit{{X: 9}, {X: -1}}))
	p.run(t)

	// The row with no logarithm is not kept.
	got := must(inspect.Variables(out.design(t), nil))[0].Summary
	rounding.check(t, "mean, variance, min, max", []float64{got.Mean, got.Variance, got.Min, got.Max}, []float64{4, 19, 1, 9})
}

func init() { beam.RegisterFunction(mixedEnv) }

func mixedEnv() patsycompat.Env { return patsycompat.Env{Model: mixed.Syntax{}} }

func TestLearnGroupsAndParts(t *testing.T) {
	const formula = "X + (center(Z) + H | Town:G)"
	shards := visits()
	p := newPipeline()
	out := p.keepApart(must(learningJob(formula, []Option{WithEnv(mixedEnv)})), create(p, shards...))
	p.run(t)

	f := must(mixed.Parse(formula))
	learned := must(schema.Infer(f, tableOfVisits(shards...), schema.For(mixed.Syntax{})))
	checkSameDesign(t, out.design(t), must(apply.Schema(f, learned, mixed.Syntax{})))
}

func TestBareTimesAreRefused(t *testing.T) {
	p := newPipeline()
	must(OLS(p.s, "Y ~ At", p.rows(visits()[:1])))
	_, err := p.try(t)
	checkError(t, err, "it holds times")
}
