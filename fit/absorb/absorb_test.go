package absorb_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

func ols(formula string, data frame.Source, opts ...fit.Option) *absorb.Model {
	return check.Must(absorb.OLS(check.Must(absorb.Parse(formula)), data, opts...))
}

// large has too many groups to be factored at once, so its effects come from iterations.
var large = workersAndFirms(12_000, 500)

// table reads CSV whose lines are separated by spaces.
func table(lines string) *frame.Frame {
	return check.Must(csvframe.Read(strings.NewReader(strings.Join(strings.Fields(lines), "\n"))))
}

func checkWarning(t *testing.T, warnings []diag.Warning, kind diag.WarningKind, words ...string) {
	t.Helper()
	i := slices.IndexFunc(warnings, func(w diag.Warning) bool { return w.Kind == kind })
	if i < 0 {
		t.Fatalf("there is no warning of the kind %s in %v", kind, warnings)
	}
	check.Mentions(t, errors.New(warnings[i].Message), words...)
}

func TestStringsAndConstructorsGiveTheSameTerms(t *testing.T) {
	x, g, h, d, z := term.Var("x"), term.Var("g"), term.Var("h"), term.Var("d"), term.Var("z")
	for text, terms := range map[string][]term.Term{
		"fe(g) + fe(h)":         {absorb.Intercepts(term.Sum(g, h))},
		"fe(g):fe(h)":           {absorb.Intercepts(term.Interact(g, h))},
		"fe(g:h):x":             {absorb.Slopes(term.Interact(g, h), x)},
		"fe(g)*x":               {x, absorb.Slopes(g, term.Sum(term.Const(1), x))},
		"x + (d + h ~ z + g)":   {x, absorb.Instruments(term.Sum(d, h), term.Sum(z, g))},
		"x | g + g:h | d ~ z":   {x, absorb.Intercepts(term.Nest(g, h)), absorb.Instruments(d, z)},
		"x | 0 | d ~ z":         {x, absorb.Instruments(d, z)},
		"x | fe(g):z | d ~ z*h": {x, absorb.Slopes(g, z), absorb.Instruments(d, term.Cross(z, h))},
	} {
		got, want := check.Must(absorb.Parse("y ~ "+text)), term.Formula(term.Var("y"), term.Sum(term.Const(1), term.Sum(terms...)))
		printed := check.Must(patsycompat.Env{Model: absorb.Syntax{}}.Format(got))
		if !term.Equal(got, want) || !term.Equal(check.Must(absorb.Parse(printed)), want) {
			t.Errorf("%s is %s, want %s", text, printed, term.Name(want))
		}
	}
}

func TestOtherPackagesSpellingsAreNotMisread(t *testing.T) {
	for formula, word := range map[string]string{
		"y ~ x | g | d ~ z | h": "second bar",
		"y ~ x | fe(g) | 0 | h": "clusters",
		"y ~ fe(g, h)":          "fe(g) + fe(h)",
		"y ~ fe(g, h):x":        "fe(g) + fe(h)",
		"y ~ fe(g^h)":           "fe(g):fe(h)",
		"y ~ x | g[z]":          "fe(g)*x",
	} {
		_, err := absorb.Parse(formula)
		check.Mentions(t, err, word)
	}
}

func TestTheColumnsThatAreFitted(t *testing.T) {
	for formula, want := range map[string]string{
		"y ~ kind + fe(firm)":      "[kind[T.b] kind[T.c]]",
		"y ~ 0 + kind + fe(firm)":  "[kind[T.b] kind[T.c]]",
		"y ~ z1 + fe(firm):x":      "[Intercept z1]",
		"y ~ z1 + fe(firm)*x":      "[z1]",
		"y ~ x*kind + fe(firm)*x":  "[kind[T.b] kind[T.c] x x:kind[T.b] x:kind[T.c]]",
		"y ~ x | firm | d1 ~ z1":   "[x d1]",
		"y ~ fe(kind)*(. - kind)":  "[]",
		"y ~ 0 + (kind ~ C(year))": "[kind[a] kind[b] kind[c]]",
	} {
		if got := fmt.Sprint(ols(formula, panel).Names()); got != want {
			t.Errorf("%s has the columns %s, want %s", formula, got, want)
		}
	}
}

// With as many instruments as columns, which are themselves, there is only one stage.
func TestInstrumentsAreCodedBesideTheExogenousColumnsAlone(t *testing.T) {
	for formula, plain := range map[string]string{
		"y ~ 0 + (kind ~ C(kind))":           "y ~ 0 + kind",
		"y ~ x + (x:kind ~ x:C(kind))":       "y ~ x + x:kind",
		"y ~ (C(won):kind ~ C(won):C(kind))": "y ~ C(won):kind",
	} {
		got, want := ols(formula, panel), withDummies(plain, panel, fit.Gaussian{})
		check.Close(t, formula, slices.Concat(got.Coef(), got.StdErr()), slices.Concat(want.Coef(), want.StdErr()), 1e-10)
		if len(got.Warnings()) > 0 || got.WuHausman().DOF != 0 {
			t.Errorf("%s has the warnings %v and the test %v", formula, got.Warnings(), got.WuHausman())
		}
	}
}

func TestInstrumentsAloneGiveIntervals(t *testing.T) {
	m := ols("y ~ (d1 ~ z1 + z2)", panel)
	p := check.Must(m.Predict(table("d1 0"), fit.StdErrs()))
	check.Close(t, "the prediction at zero", []float64{p.Mean[0], p.StdErr[0]}, []float64{m.Coef()[0], m.StdErr()[0]}, 1e-12)
	_, err := ols("y ~ x + fe(firm)", panel).Predict(panel, fit.StdErrs())
	check.Mentions(t, err, "fixed effects")
}

// The definition is the F test of the instruments for what two stages leave of one column, given the other.
func TestConditionalF(t *testing.T) {
	const instruments = "z1 + z2 + z3"
	got := ols("y ~ x + fe(firm) + (d1 + d2 ~ "+instruments+")", panel).FirstStages(0.95)[0].ConditionalF
	left := check.Must(ols("d1 ~ x + fe(firm) + (d2 ~ "+instruments+")", panel).Diagnose(panel)).Residuals
	data := check.Must(frame.New(append(panel.Columns(), frame.Floats("left", left))...))
	small, large := ols("left ~ x + fe(firm)", data), ols("left ~ x + fe(firm) + "+instruments, data)
	check.Close(t, "F and its degrees of freedom", []float64{got.Statistic, float64(got.DOF), got.DenominatorDOF},
		[]float64{(small.Deviance() - large.Deviance()) / 2 / large.Dispersion(), 2, large.ResidualDOF()}, 1e-9)
}

func TestWeakInstrumentsGetAWarning(t *testing.T) {
	checkWarning(t, ols("y ~ (d1 ~ w)", panel).Warnings(), diag.WeakInstruments, `"d1"`, "F is 0.0156")
	// Each column has strong instruments, but they are the same ones.
	checkWarning(t, ols("y ~ (d1 + I(d1 + x/10) ~ z1 + z2)", panel).Warnings(), diag.WeakInstruments, "given the other")
	if warnings := ols("y ~ (d1 ~ z1)", panel).Warnings(); len(warnings) > 0 {
		t.Error(warnings)
	}
}

// Dummies give the same sandwich, but count every effect in its correction.
func TestClustersDoNotCountTheEffectsThatTheyNest(t *testing.T) {
	for effects, counted := range map[string]float64{"fe(firm)": 1, "fe(firm)*z1 + fe(year)": 6, "fe(year) + fe(kind) + fe(firm)": 8} {
		formula, byRegion := "y ~ x + "+effects, fit.Cluster(term.Var("region"))
		got, dummies := ols(formula, panel, byRegion), withDummies(formula, panel, fit.Gaussian{}, byRegion)
		want := rowOf(dummies.CoefTable(0.95), "x").StdErr * math.Sqrt(dummies.ResidualDOF()/(got.Observations()-1-counted))
		check.Close(t, formula, got.StdErr(), []float64{want}, 1e-9)
	}
}

func TestAbsorbedPredictorsAreAliased(t *testing.T) {
	for _, family := range []fit.Family{fit.Gaussian{}, fit.Poisson{}} {
		const effects = " + fe(worker) + fe(firm) + fe(year)"
		m := absorbed("count ~ I(worker/3 + year/7) + x + z1 + I(x + firm/3)"+effects, panel, family)
		want := absorbed("count ~ x + z1"+effects, panel, family)
		check.Close(t, "coefficients", m.Coef(), []float64{math.NaN(), want.Coef()[0], want.Coef()[1], math.NaN()}, 1e-8)
		checkWarning(t, m.Warnings(), diag.Aliased, "no variation left", "worker / 3")
		if _, err := m.Combine([]float64{0, 1, 0, 0}); !errors.Is(err, fit.ErrNotEstimable) {
			t.Errorf("the slope of x alone gives %v", err)
		}
		check.Must(m.Combine([]float64{0, 0, 1, 0}))
		if p := check.Must(m.Predict(panel, fit.UnseenAsMissing())); hasWarning(p.Warnings, diag.Aliased) {
			t.Errorf("the fitted rows are predicted with %v", p.Warnings)
		}
	}
	// Firm 1 is in region 0.
	m := ols("y ~ x + region + fe(firm)", panel)
	checkWarning(t, check.Must(m.Predict(table("x,region,firm 1,0,1 1,2,1"))).Warnings, diag.Aliased, "row 2")
}

func TestLargeMeansCostNoDigits(t *testing.T) {
	for _, effects := range []string{"fe(worker) + fe(firm) + fe(year)", "fe(firm)*I(year + 1e9) + fe(worker)"} {
		got := ols("I(round(100*y) + 1e12) ~ I(round(100*x) + 1e11) + "+effects, panel)
		want := ols("I(round(100*y)) ~ I(round(100*x)) + "+strings.Replace(effects, "1e9", "0", 1), panel)
		check.Close(t, effects, []float64{got.Coef()[0], got.StdErr()[0], got.ResidualDOF()}, []float64{want.Coef()[0], want.StdErr()[0], want.ResidualDOF()}, 1e-6)
	}
}

func TestIterationsHideNoAliasAndCostNoDigits(t *testing.T) {
	for _, family := range []fit.Family{fit.Gaussian{}, fit.Poisson{}} {
		const effects = " | worker + firm + period"
		got := absorbed("count ~ I(round(100*x) + 1e11) + z + I(z + sqrt(firm)/100)"+effects, large, family)
		want := absorbed("count ~ I(round(100*x)) + z"+effects, large, family)
		check.CloseRatio(t, "the coefficient and its error", []float64{got.Coef()[0], got.StdErr()[0]}, []float64{want.Coef()[0], want.StdErr()[0]}, 1e-6)
		plain := absorbed("count ~ z + I(z + sqrt(firm)/100)"+effects, large, family)
		if !math.IsNaN(got.Coef()[2]) || !math.IsNaN(plain.Coef()[1]) || !got.Converged() {
			t.Errorf("the coefficients are %v and %v, with the warnings %v", got.Coef(), plain.Coef(), got.Warnings())
		}
	}
}

// The workers a and b are at the firms 1 and 2, and c and d at 3 and 4. y is 2x plus both effects.
var islands = table(`worker,firm,x,y
	a,1,0,10 a,2,1,13 a,1,2,14.5 a,1,2,13.5 b,1,0,20 b,2,3,27 c,3,1,32 c,4,0,35 d,4,1,47`)

func TestTheEstimatedEffects(t *testing.T) {
	m := ols("y ~ x | worker + firm", islands)
	e := m.Effects()
	workers, firms := e.Groupings[0], e.Groupings[1]
	check.Close(t, "the workers' effects", workers.Values.RawMatrix().Data, []float64{10, 20, 30, 40}, 1e-10)
	check.Close(t, "the firms' effects", firms.Values.RawMatrix().Data, []float64{0, 1, 0, 5}, 1e-10)
	got := fmt.Sprint(e.Components, e.References, e.Arbitrary, workers.Components, firms.Components, workers.Rows, m.Singletons(), m.ResidualDOF())
	if want := "2 2 0 [0 0 1 1] [0 0 1 1] [4 2 2 1] 2 2"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	cohorts := randomPanel(rand.New(rand.NewPCG(1, 1)), 200, layouts[3].groups)
	if e := ols("y ~ x | g + h + k", cohorts).Effects(); e.Arbitrary != 1 {
		t.Errorf("age, period and cohort leave %d ways arbitrary", e.Arbitrary)
	}
}

func TestPrediction(t *testing.T) {
	m := ols("y ~ x | worker + firm", islands)
	var loaded absorb.Model
	if err := json.Unmarshal(check.Must(json.Marshal(m)), &loaded); err != nil || loaded.String() != m.String() {
		t.Fatalf("it loads with %v, as\n%v", err, &loaded)
	}
	p := check.Must(loaded.Predict(table("worker,firm,x d,3,1 a,3,0 a,9,0"), fit.UnseenAsMissing()))
	check.Close(t, "predictions", p.Mean, []float64{42, 10, math.NaN()}, 1e-10)
	checkWarning(t, p.Warnings, diag.Aliased, "row 2", "not estimable")
	_, err := loaded.Predict(table("worker,firm,x a,9,0"))
	check.Mentions(t, err, "row 1", `"firm"`, "not seen")

	predictor := check.Must(loaded.NewPredictor())
	row := slices.Concat(frame.Values(1.0), frame.Values("d"), frame.Values(3))
	check.NoAllocations(t, func() {
		if got, err := predictor.Predict(row); math.Abs(got-42) > 1e-10 || err != nil {
			t.Fatal(got, err)
		}
	})
	_, err = m.Diagnose(islands.Slice(0, 8))
	check.Mentions(t, err, "not the data")
}

func TestRowsThatTheDataDoesNotDetermineGetAWarning(t *testing.T) {
	cohorts := randomPanel(rand.New(rand.NewPCG(1, 1)), 200, layouts[3].groups)
	p := check.Must(ols("y ~ x | g + h + k", cohorts).Predict(table("x,g,h,k 0,1,2,3 0,1,2,4")))
	checkWarning(t, p.Warnings, diag.Aliased, "row 2")
	// Worker d has one row, and so no slope.
	p = check.Must(ols("y ~ fe(worker)*x", islands).Predict(table("worker,x a,7 d,1 d,2")))
	checkWarning(t, p.Warnings, diag.Aliased, "row 3")
}

func TestGroupsAtABoundaryAreDropped(t *testing.T) {
	// Without g = 1, whose responses are all 0, those of h = 3 are all 1.
	const kept = "g,h,x,y 2,1,1,0 2,1,2,1 2,1,3,0 2,2,1,1 2,2,0,0 3,1,2,1 3,1,2,0 3,2,1,0 3,2,3,1 3,2,0,1"
	data := table(kept + " 1,1,1,0 1,3,2,0 2,3,1,1")
	m, want := absorbed("y ~ x | g + h", data, fit.Binomial{}), withDummies("y ~ x + fe(g) + fe(h)", table(kept), fit.Binomial{})
	x := rowOf(want.CoefTable(0.95), "x")
	check.Close(t, "the fit", []float64{m.Coef()[0], m.StdErr()[0], m.Observations(), m.ResidualDOF(), float64(m.BoundaryRows())},
		[]float64{x.Estimate, x.StdErr, 10, want.ResidualDOF(), 3}, 1e-7)
	checkWarning(t, m.Warnings(), diag.BoundaryGroups, "groups: 2, rows: 3")
	var file bytes.Buffer
	if err := m.Save(&file); err != nil {
		t.Fatal(err)
	}
	p := check.Must(check.Must(absorb.Load(&file)).Predict(data))
	check.Close(t, "the dropped rows' predictions", p.Mean[10:], []float64{0, 0, 1}, 0)
	checkWarning(t, p.Warnings, diag.Separation, "row 11")
	if effect := m.Effects().Groupings[0].Values.At(0, 0); !math.IsInf(effect, -1) {
		t.Errorf("the effect of g = 1 is %v", effect)
	}
}

func TestFitsThatFallShortSaySo(t *testing.T) {
	for _, c := range []struct {
		model *absorb.Model
		kind  diag.WarningKind
		word  string
	}{
		{absorbed("count ~ x | worker", panel, fit.Poisson{}, fit.MaxIterations(2)), diag.NotConverged, "2 iterations"},
		{absorbed("count ~ x + I((count == 0) & (x > 0)) | worker + firm", panel, fit.Poisson{}), diag.Separation, "separation"},
		{absorbed("won ~ I(won + x/100) | firm", panel, fit.Binomial{}), diag.Separation, "separation"},
		{absorbed("won ~ x | firm", panel, fit.NegativeBinomial{}), diag.NotConverged, "theta"},
		{absorbed("count ~ x | firm", panel, fit.Poisson{}, fit.WithLink(fit.Identity{})), diag.NotConverged, "converged"},
		{ols("y ~ x | worker + firm", large, absorb.MaxSweeps(2)), diag.NotConverged, "fe(worker), fe(firm)"},
		{absorbed("count ~ x | worker + firm", large, fit.Poisson{}, absorb.MaxSweeps(1), fit.MaxIterations(4)), diag.NotConverged, "converge"},
	} {
		if c.model.Converged() || !strings.Contains(c.model.String(), "not converged") {
			t.Fatalf("%s looks converged", c.model.Describe())
		}
		checkWarning(t, c.model.Warnings(), c.kind, c.word)
	}
}

func TestEffectsWithNoVariationLeftAreNamed(t *testing.T) {
	checkWarning(t, ols("region ~ x + fe(firm) + fe(year)", panel).Warnings(), diag.ExactFit, `"region"`, "fe(firm)")
	checkWarning(t, ols("I(2*x + firm) ~ x + fe(firm) + fe(year)", panel).Warnings(), diag.ExactFit, "rounding")
	if r2 := ols("I(0*x + 0.1) ~ x + fe(firm)", panel).R2(); !math.IsNaN(r2) {
		t.Errorf("a constant response has the R² %v", r2)
	}
	checkWarning(t, ols("y ~ x + fe(region) + fe(firm)", panel).Warnings(), diag.Aliased, "fe(region)", `"firm"`)
	checkWarning(t, ols("y ~ x + fe(firm)*region", panel).Warnings(), diag.Aliased, "fe(firm):region")
	checkWarning(t, ols("y ~ fe(x:z1:z2)", panel).Warnings(), diag.NoResidualDOF, "fe(x:z1:z2)")
	checkWarning(t, ols("y ~ fe(firm) + (d1 ~ z1 + region)", panel).Warnings(), diag.Aliased, "instruments", `"region"`)
}

func TestBadInput(t *testing.T) {
	// d is orthogonal to z.
	unrelated := table("y,d,z 1,1,1 2,-1,1 4,1,-1 3,-1,-1")
	for _, c := range []struct {
		formula string
		data    frame.Source
		family  fit.Family
		option  fit.Option
		words   []string
	}{
		{"y ~ (d1 + d2 ~ z1)", panel, fit.Gaussian{}, nil, []string{"(d1 + d2 ~ z1)", "fewer instruments (1) than endogenous columns (2"}},
		{"y ~ fe(firm) + (d1 ~ region)", panel, fit.Gaussian{}, nil, []string{"fewer instruments", `"region"`}},
		{"y ~ (d1 ~ z1 + d1)", panel, fit.Gaussian{}, nil, []string{`"d1" cannot be an instrument`}},
		{"y ~ (d1 ~ y)", panel, fit.Gaussian{}, nil, []string{`"y" cannot be an instrument`}},
		{"y ~ (d ~ z)", unrelated, fit.Gaussian{}, nil, []string{"not identified", `"d"`}},
		{"count ~ (d1 ~ z1)", panel, fit.Poisson{}, nil, []string{"instruments are for least squares"}},
		{"won ~ x + fe(won)", panel, fit.Binomial{}, nil, []string{"fe(won)", "boundary"}},
		{"y ~ x + fe(firm)", panel, fit.Gaussian{}, fit.Robust(fit.HC3), []string{"HC0 or HC1"}},
		{"y ~ x + fe(firm)", panel, fit.Gaussian{}, absorb.MaxSweeps(0), []string{"sweeps"}},
		{"y ~ x + fe(firm)", panel, fit.Poisson{}, nil, []string{"row", "poisson"}},
		{"y ~ x + fe(firm)", panel, nil, nil, []string{"family"}},
		{"y ~ x + fe(firm)", nil, fit.Gaussian{}, nil, []string{"nil"}},
		{"y ~ I(x*1e200) + fe(firm)", panel, fit.Gaussian{}, nil, []string{"rescale"}},
		{"y ~ I(x*1e-200) + fe(firm) + fe(year)", panel, fit.Gaussian{}, nil, []string{"rescale"}},
		{"y ~ fe(g)", table("y,g,w 1,1,0 2,2,0"), fit.Gaussian{}, fit.Weights(term.Var("w")), []string{"weight of zero"}},
		{"y ~ fe(g)", table("y,g,w 1,1,0 2,2,0"), fit.Poisson{}, fit.Weights(term.Var("w")), []string{"weight of zero"}},
	} {
		_, err := absorb.GLM(check.Must(absorb.Parse(c.formula)), c.data, c.family, c.option)
		check.Mentions(t, err, c.words...)
	}
}

func TestALargeFitSolvesItsEquationsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	data := workersAndFirms(70_000, 300)
	for formula, family := range map[string]fit.Family{
		"y ~ x | worker + chain + period": fit.Gaussian{},
		"count ~ x | worker + chain":      fit.Poisson{},
	} {
		var saved [][]byte
		var m *absorb.Model
		for _, cores := range []int{1, 3} {
			runtime.GOMAXPROCS(cores)
			m = absorbed(formula, data, family)
			saved = append(saved, check.Must(json.Marshal(m)))
		}
		if _, exact := m.EffectRank(); !exact || !m.Converged() || !bytes.Equal(saved[0], saved[1]) {
			t.Errorf("%s differs between cores, or has the warnings %v", formula, m.Warnings())
		}
		residuals := check.Must(m.Diagnose(data)).Residuals
		sums := make([]float64, 500)
		chain := check.Must(data.Column("chain"))
		for i, residual := range residuals {
			sums[int(chain.At(i).Float())] += residual
		}
		check.Close(t, "the residuals of each firm", sums, make([]float64, len(sums)), 1e-7)
	}
}

func TestPackageFitPointsHere(t *testing.T) {
	data := check.Must(csvframe.ReadFile("testdata/Grunfeld.csv"))
	for _, formula := range []string{"inv ~ value + fe(firm)", "inv ~ (value ~ capital)"} {
		_, err := fit.OLS(check.Must(absorb.Parse(formula)), data)
		check.Mentions(t, err, "absorb.OLS")
	}
}
