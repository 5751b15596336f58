package mixed_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

func table(text string) *frame.Frame { return check.Must(csvframe.Read(strings.NewReader(text))) }

func linear(formula string, data frame.Source, opts ...fit.Option) *mixed.Model {
	return check.Must(mixed.Linear(parse(formula), data, opts...))
}

// warns fails unless there is a warning of a kind that has each of the words.
func warns(t *testing.T, warnings []diag.Warning, kind diag.WarningKind, words ...string) {
	t.Helper()
	i := slices.IndexFunc(warnings, func(w diag.Warning) bool { return w.Kind == kind })
	if i < 0 {
		t.Errorf("no warning of the kind %s in %v", kind, warnings)
		return
	}
	check.Mentions(t, errors.New(warnings[i].Message), words...)
}

func TestStringsAndConstructorsGiveTheSameTerms(t *testing.T) {
	one, x, g, h := term.Const(1), term.Var("x"), term.Var("g"), term.Var("h")
	for text, want := range map[string]term.Term{
		"(1 | g)":     mixed.Random(one, g),
		"(x | g)":     mixed.Random(term.Sum(one, x), g),
		"(0 + x | g)": mixed.Random(term.Sum(term.Const(0), x), g),
		"(x || g)":    mixed.Independent(x, g),
		"(1 | g:h)":   mixed.Random(one, term.Interact(h, g)),
		"(1 | g/h)":   term.Sum(mixed.Random(one, g), mixed.Random(one, term.Interact(g, h))),
	} {
		f := parse("y ~ " + text)
		if !term.Equal(f.Predictors(), term.Sum(one, want)) || !mixed.HasRandom(f) {
			t.Errorf("%s is %v, want %v", text, f.Predictors(), want)
		}
		printed := check.Must(patsycompat.Env{Model: mixed.Syntax{}}.Format(f))
		if !term.Equal(parse(printed), f) {
			t.Errorf("%s is printed as %s", text, printed)
		}
	}
}

// In a balanced one-way layout, REML gives the estimates of the analysis of variance.
func TestOneWayLayoutHasItsClosedForm(t *testing.T) {
	// The mean square is 2 within the groups, and 2·var(2, 5, 11) = 42 between them.
	// Spreading the groups far apart leaves the first a tiny part of the total.
	for _, spread := range []float64{1, 1e4} {
		y := []float64{2*spread - 1, 2*spread + 1, 5*spread - 1, 5*spread + 1, 11*spread - 1, 11*spread + 1}
		data := check.Must(frame.New(frame.Floats("y", y), frame.Ints("g", []int{1, 1, 2, 2, 3, 3})))
		m := check.Must(mixed.Linear(term.Formula(term.Var("y"), mixed.Random(term.Const(1), term.Var("g"))), data))
		between := 42 * spread * spread
		row := m.CoefTable(0.95).Rows[0]
		got := []float64{m.Sigma(), m.Groupings()[0].StdDev[0], row.Estimate, row.StdErr}
		check.CloseRatio(t, "estimates", got, []float64{math.Sqrt2, math.Sqrt((between - 2) / 2), 6 * spread, math.Sqrt(between / 6)}, 1e-5)
		if spread == 1 {
			check.CloseRatio(t, "degrees of freedom", []float64{row.DOF}, []float64{2}, 1e-6)
		}
		if !m.Converged() {
			t.Errorf("with a spread of %v: %v", spread, m.Warnings())
		}
	}
}

func TestSingularFitsAreResults(t *testing.T) {
	// The groups have equal means, so the model is least squares.
	m := linear("y ~ 1 + (1 | g)", table("y,g\n1,a\n5,a\n2,b\n4,b\n0,c\n6,c\n"))
	warns(t, m.Warnings(), diag.Singular, "(1 | g)", "zero")
	check.Close(t, "standard deviations", []float64{m.Groupings()[0].StdDev[0], m.Sigma()}, []float64{0, math.Sqrt(28.0 / 5)}, 1e-12)

	// Each group's slope equals its intercept, and the noise is orthogonal to both.
	m = linear("y ~ x + (x | g)", table("y,x,g\n1,-1,a\n-1,0,a\n3,1,a\n-1,-1,b\n5,0,b\n5,1,b\n1,-1,c\n6,0,c\n17,1,c\n"))
	warns(t, m.Warnings(), diag.Singular, "(1 + x | g)", "correlation")
	check.Close(t, "correlation", []float64{m.Groupings()[0].Correlation.At(0, 1)}, []float64{1}, 1e-12)
	if !m.IsSingular() || !m.Converged() {
		t.Errorf("singular is %v and converged is %v", m.IsSingular(), m.Converged())
	}
}

func TestEquivalentFormulasGiveOneFit(t *testing.T) {
	data := read("trial.csv")
	for _, same := range [][2]string{
		{"y ~ x + (x || g)", "y ~ x + (1 | g) + (0 + x | g)"},
		{"y ~ x + (a || g)", "y ~ x + (1 | g) + (0 + I(1*(a == 'low')) | g) + (0 + I(1*(a == 'mid')) | g)"},
		{"y ~ x + (a | g)", "y ~ x + (0 + a | g)"},
		{"y ~ x + (bs(x, df=2, degree=2) | g)", "y ~ x + (x + I(x**2) | g)"},
		{"y ~ x + (x | g)", "y ~ I(x + 1.7e9) + (I(x + 1.7e9) | g)"},
		{"y ~ x + (x | g)", "y ~ x + I(2*x) + (x + I(3*x) | g)"},
	} {
		a, b := linear(same[0], data), linear(same[1], data)
		check.Close(t, same[1], []float64{b.LogLikelihood(), b.AIC()}, []float64{a.LogLikelihood(), a.AIC()}, 1e-7)
		check.Close(t, same[1], check.Must(b.Predict(data)).Mean, check.Must(a.Predict(data)).Mean, 1e-5)
	}
}

func TestAliasedColumnsAreAsInLeastSquares(t *testing.T) {
	data := read("trial.csv")
	m := linear("y ~ x + I(2*x) + t + (x + I(3*x) | g)", data)
	ols := check.Must(fit.OLS(parse("y ~ x + I(2*x) + t"), data))
	if !math.IsNaN(m.Coef()[2]) || m.Warnings()[0] != ols.Warnings()[0] {
		t.Errorf("got %v and %v, where least squares says %v", m.Coef(), m.Warnings(), ols.Warnings())
	}
	warns(t, m.Warnings()[1:], diag.Aliased, "I(3 * x)")
	if stdDev := m.Groupings()[0].StdDev; !math.IsNaN(stdDev[2]) {
		t.Errorf("the standard deviations are %v", stdDev)
	}
	want := linear("y ~ x + t + (x | g)", data).CoefTable(0.95).Rows[1]
	got := check.Must(m.Combine([]float64{0, 1, 2, 0}))
	check.CloseRatio(t, "x + 2*I(2*x)", []float64{got.Estimate, got.StdErr, got.DOF}, []float64{want.Estimate, want.StdErr, want.DOF}, 1e-6)
}

// rowsOf returns the rows of a table in the given order, with repeats.
func rowsOf(data *frame.Frame, rows []int) frame.Source {
	var tables []frame.Table
	for _, row := range rows {
		tables = append(tables, data.Slice(row, row+1))
	}
	return frame.SourceOf(tables...)
}

func TestCountsRepeatRows(t *testing.T) {
	data := read("trial.csv")
	counts := check.Must(data.Column("w"))
	var rows []int
	for i := range data.Len() {
		rows = append(rows, slices.Repeat([]int{i}, int(counts.At(i).Float()))...)
	}
	repeated := check.Must(frame.Collect(rowsOf(data, rows)))
	for _, recipe := range []recordedFit{{Formula: "y ~ x + (x | g)"}, {Formula: "k ~ x + (1 | g)", Method: "poisson"}} {
		want := check.Must(recipe.fit(repeated))
		got := check.Must(recipe.fit(data, fit.Counts(term.Var("w"))))
		check.CloseRatio(t, "criteria", []float64{got.LogLikelihood(), got.BIC()}, []float64{want.LogLikelihood(), want.BIC()}, 1e-9)
		check.CloseRatio(t, "standard errors", got.StdErr(), want.StdErr(), 1e-5)
	}
}

func TestRowsOfNoWeightAreLeftOut(t *testing.T) {
	data := read("trial.csv")
	want := linear("y ~ x + (1 | h)", data.Slice(0, 100))
	weights := slices.Concat(slices.Repeat([]float64{1}, 100), make([]float64, data.Len()-100))
	weighted := check.Must(frame.New(append(data.Columns(), frame.Floats("use", weights))...))
	got := linear("y ~ x + (1 | h)", weighted, fit.Weights(term.Var("use")))
	check.CloseRatio(t, "criteria", []float64{got.LogLikelihood(), got.BIC()}, []float64{want.LogLikelihood(), want.BIC()}, 1e-10)
}

// crossed returns rows whose two groupings are drawn at random.
func crossed(rows, groups int) *frame.Frame {
	rng := rand.New(rand.NewPCG(5, 6))
	y, g, h := make([]float64, rows), make([]int, rows), make([]int, rows)
	for i := range rows {
		g[i], h[i] = rng.IntN(groups), rng.IntN(groups)
		y[i] = float64(g[i]%3+h[i]%2) + rng.NormFloat64()
	}
	return check.Must(frame.New(frame.Floats("y", y), frame.Ints("g", g), frame.Ints("h", h)))
}

func saved(m *mixed.Model) []byte {
	var b bytes.Buffer
	if err := m.Save(&b); err != nil {
		panic(err)
	}
	return b.Bytes()
}

func TestNoResultDependsOnTheCores(t *testing.T) {
	data := crossed(70_000, 60)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := saved(linear("y ~ (1 | g) + (1 | h)", data))
	runtime.GOMAXPROCS(5)
	if !bytes.Equal(saved(linear("y ~ (1 | g) + (1 | h)", data)), alone) {
		t.Error("one core and five give different models")
	}
}

func TestPrediction(t *testing.T) {
	m := linear("Reaction ~ Days + (Days | Subject)", read("sleepstudy.csv"))
	var loaded mixed.Model
	if err := json.Unmarshal(check.Must(json.Marshal(m)), &loaded); err != nil {
		t.Fatal(err)
	}
	if loaded.String() != m.String() || !bytes.Equal(saved(&loaded), saved(m)) {
		t.Errorf("the loaded model is\n%v", &loaded)
	}

	// These are lme4's, with and without re.form = NA.
	const own, typical = 312.6624439, 282.8069627
	p := check.Must(loaded.Predict(table("Days,Subject\n3,308\n3,999\n3,NA\n")))
	check.CloseRatio(t, "predictions", p.Mean, []float64{own, typical, math.NaN()}, 1e-6)
	warns(t, p.Warnings, diag.UnseenGroup, "Subject", "population")
	p = check.Must(loaded.Predict(table("Days,Subject\n3,308\n3,999\n"), fit.UnseenAsMissing()))
	check.CloseRatio(t, "with unseen groups as missing", p.Mean, []float64{own, math.NaN()}, 1e-6)
	p = check.Must(check.Must(loaded.Population()).Predict(table("Days\n3\n"), fit.ConfidenceInterval(0.95)))
	check.CloseRatio(t, "the population's prediction", p.Mean, []float64{typical}, 1e-6)

	predictor := check.Must(loaded.NewPredictor())
	row := frame.Values(3, 308)
	check.CloseRatio(t, "one row", []float64{check.Must(predictor.Predict(row))}, []float64{own}, 1e-6)
	check.NoAllocations(t, func() { _, _ = predictor.Predict(row) })
	unseen := frame.Values(3, 999)
	check.NoAllocations(t, func() { _, _ = predictor.Predict(unseen) })

	_, err := loaded.Diagnose(read("sleepstudy.csv").Slice(0, 100))
	check.Mentions(t, err, "not the data")
}

func TestBadInput(t *testing.T) {
	data := table("y,x,g,one,row,half\n1,1,a,k,1,1\n3,2,a,k,2,1\n2,4,b,k,3,2\n5,4.5,b,k,4,2\n4,5,b,k,5,3\n7,6,a,k,6,3\n")
	for formula, words := range map[string][]string{
		"y ~ x":                     {"no random term"},
		"y ~ x + (1 | one)":         {"(1 | one)", "one level"},
		"y ~ x + (1 | row)":         {"(1 | row)", "6 random effects for 6 rows"},
		"y ~ (1 | g) + (x | half)":  {"(1 + x | half)", "6 random effects"},
		"y ~ x + (0 | g)":           {"(0 | g)", "no columns"},
		"y ~ (0 + I(0*x) | g)":      {"I(0 * x)", "zero in every row"},
		"I(2*x) ~ x + (1 | g)":      {"exactly"},
		"y ~ (log(x - 1) | g)":      {"infinite"},
		"y + x ~ (1 | g)":           {"one column"},
		"y ~ x + (1 | gg)":          {`"gg"`, `"g"`},
		"y ~ (bs(x, df=40) | half)": {"limit", "covariances"},
	} {
		f, err := mixed.Parse(formula)
		if err == nil {
			_, err = mixed.Linear(f, data)
		}
		check.Mentions(t, err, words...)
	}
	f := parse("y ~ x + (1 | g)")
	_, err := mixed.Linear(f, data, fit.Robust(fit.HC1))
	check.Mentions(t, err, "Robust")
	_, err = mixed.GLM(f, data, fit.Gamma{})
	check.Mentions(t, err, "fixed dispersion")
	_, err = mixed.GLM(f, data, fit.Binomial{})
	check.Mentions(t, err, "row 2")
	_, err = fit.OLS(f, data)
	check.Mentions(t, err, "(1 | g)")
}

func TestTooManyCrossedGroupsAreRefused(t *testing.T) {
	_, err := mixed.Linear(parse("y ~ (1 | g) + (1 | h)"), crossed(200_000, 20_000))
	if limit, ok := errors.AsType[*limits.Error](err); !ok || limit.Limit != limits.CholeskyCells {
		t.Errorf("got %v, want the limit CholeskyCells", err)
	}
}

func TestFitsThatFallShortSaySo(t *testing.T) {
	// The response is constant in each group, so the likelihood grows without bound.
	m := linear("y ~ (1 | g)", table("y,g\n1,a\n1,a\n2,b\n2,b\n7,c\n7,c\n"))
	warns(t, m.Warnings(), diag.NotConverged)

	m = linear("y ~ a + x + (a + x | g)", read("trial.csv"), fit.MaxIterations(1))
	warns(t, m.Warnings(), diag.NotConverged)

	separated := table("y,x,g\n0,1,a\n0,2,b\n0,3,a\n1,4,b\n1,5,a\n1,6,b\n")
	m = check.Must(mixed.GLM(parse("y ~ x + (1 | g)"), separated, fit.Binomial{}))
	warns(t, m.Warnings(), diag.Separation)
	if m.Converged() {
		t.Error("a separated fit has converged")
	}
}

func TestUndeterminedVariancesAreReported(t *testing.T) {
	data := read("trial.csv")
	for formula, words := range map[string][]string{
		"y ~ a + x + (1 | g) + (1 | a)":      {"variances of (1 | a),"},
		"y ~ x + (1 | g) + (1 | I(g + 'x'))": {"(1 | g) and (1 | I("},
		"y ~ x + (1 | g) + (0 + a | g)":      {"(1 | g) and (0 + a | g)"},
	} {
		warns(t, linear(formula, data).Warnings(), diag.DoubtfulVariance, words...)
	}
}

func TestBinaryResponsesInSmallGroups(t *testing.T) {
	// In all pairs but one, the two responses are equal.
	y := slices.Concat([]float64{0, 1}, slices.Repeat([]float64{1}, 20), make([]float64, 178))
	rows, pairs := make([]int, len(y)), make([]int, len(y))
	for i := range y {
		rows[i] = i
		pairs[i] = i / 2
	}
	data := check.Must(frame.New(frame.Floats("y", y), frame.Ints("row", rows), frame.Ints("pair", pairs)))
	_, err := mixed.GLM(parse("y ~ (1 | row)"), data, fit.Binomial{})
	check.Mentions(t, err, "(1 | row)", "single binary response")
	m := check.Must(mixed.GLM(parse("y ~ (1 | pair)"), data, fit.Binomial{}))
	warns(t, m.Warnings(), diag.DoubtfulVariance, "(1 | pair)", "Laplace")
}
