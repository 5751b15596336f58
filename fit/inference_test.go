package fit_test

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"testing"

	"github.com/termwise/termwise/constraint"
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
	_, err := wald(aliased, "x + 2.0001*z = 0")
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
