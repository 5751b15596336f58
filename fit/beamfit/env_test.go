package beamfit

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

func init() { beam.RegisterFunction(testEnv) }

var bend = term.Func("bend", math.Atan)

func testEnv() patsycompat.Env {
	return patsycompat.Env{
		Functions:  []term.Function{term.Func("cbrt", math.Cbrt)},
		Transforms: []term.Transform{share{"share"}, share{"immobile"}, share{"lossy"}},
		Calls: map[string]func(*patsycompat.Args) term.Term{
			"bend": func(*patsycompat.Args) term.Term { return term.Call(bend, term.Var("X")) },
		},
		Model: traits.OneHot{},
	}
}

// share divides by the greatest value. Under the name "immobile" its learner cannot
// be encoded, and under "lossy" its state is lost on loading.
type share struct{ name string }

func (s share) Name() string { return s.name }

func (s share) NewLearner([]term.Type) (term.Learner, error) {
	if s.name == "immobile" {
		return struct{ term.Learner }{new(greatest)}, nil
	}
	return new(greatest), nil
}

func (s share) Load(state []byte) (term.Function, error) {
	var g greatest
	if s.name == "lossy" {
		return g, nil
	}
	err := json.Unmarshal(state, &g)
	return g, err
}

// greatest is both the learner and the function of share.
type greatest struct{ Value float64 }

func (g *greatest) Learn(args []term.Block) error {
	g.Value = max(g.Value, slices.Max(args[0].Numbers[0]))
	return nil
}

func (g *greatest) Merge(other term.Learner) error {
	g.Value = max(g.Value, other.(*greatest).Value)
	return nil
}

func (g *greatest) Finish() (term.Function, error) { return *g, nil }

func (g *greatest) MarshalBinary() ([]byte, error) { return json.Marshal(g.Value) }

func (g *greatest) UnmarshalBinary(data []byte) (err error) {
	g.Value, err = strconv.ParseFloat(string(data), 64)
	return err
}

func (greatest) Name() string { return "share" }

func (greatest) Result([]term.Type) (term.Type, error) {
	return term.Type{Kind: frame.KindFloat, Width: 1}, nil
}

func (g greatest) Eval(dst term.Block, args []term.Block) error {
	for i, v := range args[0].Numbers[0] {
		dst.Numbers[0][i] = v / g.Value
	}
	return nil
}

func TestWithEnv(t *testing.T) {
	const formula = "Y ~ H + cbrt(Z) + center(share(X))"
	shards := visits()[:2]
	env := testEnv()
	p := newPrismPipeline()
	model := p.keepApart(must(regressionJob(formula, fit.Gaussian{}, []Option{WithEnv(testEnv)})), create(p, shards...))
	rows := p.rows(shards)
	learned := must(Learn(p.s, formula, rows, WithEnv(testEnv)))
	design := p.keep(learned)
	coded := p.keep(must(Code(p.s, learned, rows, WithEnv(testEnv))))
	p.run(t)

	code := []apply.LoadOption{apply.Functions(env.Functions...), apply.Transforms(env.Transforms...)}
	checkSameFit(t, model.model(t, fit.DesignCode(code...)), must(fit.OLS(must(env.Parse(formula)), tableOfVisits(shards...))))
	_, want, err := env.DMatrices(formula, tableOfVisits(shards...))
	if err != nil {
		t.Fatal(err)
	}
	got := must(apply.Load(bytes.NewReader(design.only(t)), code...)).Predictors().Names()
	if !slices.Equal(got, want.Names()) {
		t.Errorf("got the columns %q, want %q", got, want.Names())
	}
	rounding.check(t, "the first complete row", coded.coded[1].Predictors, want.RawRowView(0))
}

func TestFitFindsWhatCallsBuild(t *testing.T) {
	const formula = "Y ~ bend()"
	shards := visits()
	p := newPipeline()
	out := p.keep(must(OLS(p.s, formula, p.rows(shards), WithEnv(testEnv))))
	p.run(t)
	checkSameFit(t, out.model(t, fit.DesignCode(apply.Functions(bend))), must(fit.OLS(must(testEnv().Parse(formula)), tableOfVisits(shards...))))
}

func TestEnvRefused(t *testing.T) {
	p := newPipeline()
	rows := p.rows(visits()[:1])
	for want, env := range map[string]func() patsycompat.Env{
		"is nil":              nil,
		"top-level function":  func() patsycompat.Env { return patsycompat.Env{} },
		"needs MarshalBinary": testEnv,
	} {
		_, err := Learn(p.s, "immobile(X)", rows, WithEnv(env))
		checkError(t, err, want)
	}
	_, err := envName("main.absent").resolve()
	checkError(t, err, "beam.RegisterFunction")
}

func TestLossyStateFails(t *testing.T) {
	p := newPipeline()
	must(Learn(p.s, "center(lossy(X))", p.rows(visits()[:1]), WithEnv(testEnv)))
	_, err := p.try(t)
	checkError(t, err, "changes when it is saved and loaded")
}
