package fit_test

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/term"
)

//go:embed testdata/inference.json
var inferenceRecords []byte

// recorded returns what testdata/inference.R recorded under a name.
func recorded(name string) []float64 {
	var records map[string][]float64
	check.Must(0, json.Unmarshal(inferenceRecords, &records))
	return records[name]
}

func glmOf(formula string, family fit.Family, opts ...fit.Option) *fit.Regression {
	return check.Must(fit.GLM(parse(formula), reference.Table(), family, opts...))
}

func wald(m *fit.Regression, hypothesis string) (fit.Test, error) {
	return m.Wald(check.Must(constraint.Parse(m.Names(), hypothesis)))
}

const logit = "wins + I(n - wins) ~ a + x"

func TestStandardErrorsOfPredictions(t *testing.T) {
	predict := func(m *fit.Regression, opts ...fit.PredictOption) *fit.Prediction {
		return check.Must(m.Predict(reference.New(), append(opts, fit.StdErrs())...))
	}
	check.CloseRatio(t, "least squares", predict(ols("y ~ a + x", weights("w"))).StdErr, recorded("ols stderr"), 1e-12)
	m := glmOf(logit, fit.Binomial{})
	check.CloseRatio(t, "logit", predict(m).StdErr, recorded("logit stderr"), 1e-7)
	linear := predict(m, fit.OnLinkScale())
	check.CloseRatio(t, "on the link scale", append(linear.Mean, linear.StdErr...), recorded("logit link"), 1e-7)
}

func TestPredictionIntervalsForANewRowsWeight(t *testing.T) {
	m := check.Must(fit.GLM(parse("y ~ a + x"), reference.Table(), &fit.Gaussian{}, weights("w"), fit.WithLink(&fit.Identity{})))
	interval, weighting := fit.PredictionInterval(0.95), fit.NewRowWeights(term.Var("w"))
	p := check.Must(m.Predict(reference.New(), interval, weighting))
	check.CloseRatio(t, "intervals", interleave(p.Mean, p.Lower, p.Upper), recorded("new row"), 1e-12)

	p = check.Must(ols("y ~ 0 + x").Predict(csv("x,w 1,0 1,NA"), interval, weighting))
	if !math.IsInf(p.Upper[0], 1) || !math.IsNaN(p.Upper[1]) {
		t.Errorf("a weight of zero and a missing one give the limits %v", p.Upper)
	}
	_, err := m.Predict(csv("a,x,w low,1,1 low,1,-2"), interval, weighting)
	check.Mentions(t, err, "row 2", "negative")
	_, err = m.Predict(csv("a,x,w low,1,heavy"), interval, weighting)
	check.Mentions(t, err, `"w"`)
	_, err = m.Predict(reference.New(), fit.ConfidenceInterval(0.95), weighting)
	check.Mentions(t, err, "only for a prediction interval")
}

func TestAPredictionAtExposureZeroIsZero(t *testing.T) {
	m := glmOf("events ~ x + offset(log(t))", fit.Poisson{})
	p := check.Must(m.Predict(csv("x,t 1,0"), fit.ConfidenceInterval(0.95), fit.StdErrs()))
	alone := check.Must(check.Must(m.NewPredictor()).Predict(frame.Values(1, 0)))
	if got := slices.Concat(p.Mean, p.Lower, p.Upper, p.StdErr, []float64{alone}); !slices.Equal(got, make([]float64, 5)) || p.Warnings != nil {
		t.Errorf("got %v, with the warnings %v", got, p.Warnings)
	}
}

func TestMeansOutsideTheFamilysRangeWarn(t *testing.T) {
	data := csv("y,x 0.2,1 0.3,2 0.5,3 0.6,4")
	for _, family := range []fit.Family{fit.Binomial{}, fit.Poisson{}, fit.Gamma{}, fit.InverseGaussian{}} {
		m := check.Must(fit.GLM(parse("y ~ x"), data, family, fit.WithLink(fit.Identity{})))
		loaded := reloaded(m.Model)
		got := check.Must(loaded.Predict(csv("x 1 4 NA 2 -10 -20"))).Warnings
		if len(got) != 1 || got[0].Kind != diag.OutOfRange || !strings.HasPrefix(got[0].Message, "row 5") {
			t.Errorf("%s: the warnings are %v", family.Name(), got)
		}
		mean, err := check.Must(m.NewPredictor()).Predict(frame.Values(-10))
		if caveat, ok := errors.AsType[*fit.Caveat](err); !ok || caveat.Kind != diag.OutOfRange || !(mean < 0) {
			t.Errorf("%s: one row gives %v and %v", family.Name(), mean, err)
		}
	}
}

func TestEstimableTestsOnAliasedColumns(t *testing.T) {
	data := csv("y,x,z,v 1,1,2,1 3,2,4,0 2,3,6,0 5,4,8,1 4,5,10,1 7,6,12,3")
	aliased := check.Must(fit.OLS(parse("y ~ x + z + v"), data))
	want := check.Must(wald(check.Must(fit.OLS(parse("y ~ x + v"), data)), "x = 0.5"))
	got := check.Must(wald(aliased, "x + 2*z = 0.5"))
	check.CloseRatio(t, "F", []float64{got.Statistic}, []float64{want.Statistic}, 1e-12)
	if other := check.Must(wald(aliased, "v")); got.Warning.Kind != "" || other.Warning.Kind != "" {
		t.Errorf("estimable tests have the warnings %q and %q", got.Warning, other.Warning)
	}
	check.Mentions(t, errors.New(check.Must(wald(aliased, "v, x")).Warning.Message), "constraint 2", "not estimable")
	_, err := wald(aliased, "x + z = 0")
	check.Mentions(t, err, "not estimable", `"z"`)
}

func TestTypeIIIWarnsOfCodingsThatDoNotSumToZero(t *testing.T) {
	for formula, named := range map[string]string{
		"y ~ a*b":                    "a, b",
		"y ~ C(a, Sum)*b":            "of b,",
		"y ~ b + a*x":                "of a,",
		"y ~ C(a, Poly)*C(b, Sum)":   "",
		"y ~ a + b + x*z":            "",
		"y ~ C(a, Helmert)*x + flag": "",
	} {
		m := ols(formula)
		got := check.Must(m.ANOVA(fit.TypeIII, nil)).Warnings
		if named != "" {
			check.Mentions(t, fmt.Errorf("%v", got), "Sum", named)
		} else if got != nil {
			t.Errorf("%s has the warnings %v", formula, got)
		}
		if got := check.Must(m.ANOVA(fit.TypeII, nil)).Warnings; got != nil {
			t.Errorf("%s has, for type II, the warnings %v", formula, got)
		}
	}
}

func anovaColumn(a *fit.ANOVA, values func(fit.TermTest) []float64) (all []float64) {
	for _, row := range a.Terms {
		all = append(all, values(row)...)
	}
	return all
}

func dofAndTest(t fit.TermTest) []float64 { return []float64{float64(t.DOF), t.Statistic, t.PValue} }

func TestTypeIISeesThroughCodingsAndScales(t *testing.T) {
	typeII := func(formula string) []float64 {
		return anovaColumn(check.Must(ols(formula).ANOVA(fit.TypeII, nil)), dofAndTest)
	}
	for _, formula := range []string{"y ~ C(a) + x + a:x", "y ~ a + x + C(a, Sum):x", "y ~ a + center(x) + a:x", "y ~ a + x + a:I(x)"} {
		check.CloseRatio(t, formula, typeII(formula), typeII("y ~ a*x"), 1e-10)
	}
	// The slope in n does not contain its levels, so the test of those is adjusted for it.
	sequential := check.Must(ols("y ~ x + I(n*x) + C(n)").ANOVA(fit.TypeI, nil))
	check.CloseRatio(t, "levels", typeII("y ~ C(n) + x + n:x")[:3], dofAndTest(sequential.Terms[2]), 1e-10)
}

// sideBySide is the function whose columns are its two arguments.
type sideBySide struct{}

func (sideBySide) Name() string { return "sideBySide" }

func (sideBySide) Result([]term.Type) (term.Type, error) {
	return term.Type{Kind: frame.KindFloat, Width: 2}, nil
}

func (sideBySide) Eval(dst term.Block, args []term.Block) error {
	copy(dst.Numbers[0], args[0].Numbers[0])
	copy(dst.Numbers[1], args[1].Numbers[0])
	return nil
}

func TestANOVADoesNotCountAliasedColumns(t *testing.T) {
	fall := func(t fit.TermTest) []float64 { return []float64{float64(t.DOF), t.SumSq, t.PValue} }
	// The second term has two columns, of which the first repeats x.
	overlapping := func(response string) term.FormulaTerm {
		return term.Formula(term.Var(response), term.Sum(term.Var("x"), term.Call(sideBySide{}, term.Var("x"), term.Var("z"))))
	}
	variance := check.Must(check.Must(fit.OLS(overlapping("y"), reference.Table())).ANOVA(fit.TypeI, nil))
	check.CloseRatio(t, "variance", anovaColumn(variance, fall), recorded("aliased variance"), 1e-10)
	poisson := check.Must(fit.GLM(overlapping("events"), reference.Table(), fit.Poisson{}))
	deviance := check.Must(poisson.ANOVA(fit.TypeI, reference.Table()))
	check.CloseRatio(t, "deviance", anovaColumn(deviance, fall), recorded("aliased deviance"), 1e-6)
	if got := check.Must(poisson.WaldANOVA(fit.TypeI)).Terms[1].DOF; got != 1 {
		t.Errorf("the Wald test has %d degrees of freedom", got)
	}
}

func TestWaldANOVA(t *testing.T) {
	m := ols("y ~ C(a, Sum)*C(b, Sum)*x + z", weights("w"))
	for _, kind := range []fit.ANOVAType{fit.TypeI, fit.TypeII, fit.TypeIII} {
		want := anovaColumn(check.Must(m.ANOVA(kind, nil)), dofAndTest)
		if kind == fit.TypeIII {
			want = want[3:] // the intercept's
		}
		check.CloseRatio(t, fmt.Sprint("type ", kind), anovaColumn(check.Must(m.WaldANOVA(kind)), dofAndTest), want, 1e-9)
	}
	robust := check.Must(ols("y ~ a*b + x", fit.Robust(fit.HC3)).WaldANOVA(fit.TypeII))
	check.CloseRatio(t, "robust", anovaColumn(robust, dofAndTest), recorded("type II with HC3"), 1e-10)
}

func TestRobustErrorsCountTheRankAndNotTheWidth(t *testing.T) {
	const formula = "y ~ a + x + I(2*x)"
	check.CloseRatio(t, "HC1", ols(formula, fit.Robust(fit.HC1)).StdErr()[:4], recorded("aliased HC1"), 1e-11)
	check.CloseRatio(t, "clustered", ols(formula, fit.Cluster(term.Var("k"))).StdErr()[:4], recorded("aliased clustered"), 1e-11)
}

func TestClusteredBinomialFitsKeepZTests(t *testing.T) {
	m := glmOf(logit, fit.Binomial{}, fit.Cluster(term.Var("k")))
	check.CloseRatio(t, "errors and p-values", append(m.StdErr(), pValues(m.Model)...), recorded("clustered logit"), 1e-6)
}

func TestModelsMarshalWhole(t *testing.T) {
	type service struct {
		Pointer *fit.Regression
		Value   fit.Regression
		Model   *fit.Model
		None    *fit.Model
	}
	m := ols("y ~ I(x > 0) + a")
	var got service
	check.Must(0, json.Unmarshal(check.Must(json.MarshalIndent(service{Pointer: m, Value: *m, Model: m.Model}, "", " ")), &got))
	if got.Pointer.String() != m.String() || got.Value.String() != m.String() || got.Model.String() != m.Model.String() || got.None != nil {
		t.Errorf("got %v", got)
	}
	check.Close(t, "predictions", check.Must(got.Model.Predict(reference.New())).Mean, check.Must(m.Predict(reference.New())).Mean, 0)
	check.Mentions(t, errors.New(string(check.Must(json.Marshal(service{})))), `"Value":null`)
	check.Mentions(t, json.Unmarshal([]byte(`{"Model": {}}`), &got), "not a saved")
}
