package effects_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/effects"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
)

func table(text string) *frame.Frame { return check.Must(csvframe.Read(strings.NewReader(text))) }

// same fails unless two tables have the same numbers, and lack the same ones.
func same(t *testing.T, what string, got, want *effects.Table, tolerance float64) {
	t.Helper()
	gotColumns := columnsOf(got)
	for name, column := range columnsOf(want) {
		check.Close(t, what+": "+name, gotColumns[name], column, tolerance)
	}
}

// everything returns a table of each kind for a model of a, h and x.
func everything(m *fit.Model, data frame.Source) []*effects.Table {
	return []*effects.Table{
		check.Must(effects.Means(m, data, []string{"a", "h"})),
		check.Must(effects.Means(m, data, []string{"a"}, effects.ObservedWeights())),
		check.Must(effects.Contrasts(m, data, []string{"a"}, effects.Pairs(), effects.By("h"))),
		check.Must(effects.Curve(m, data, "x", effects.Points(3))),
		check.Must(effects.Slopes(m, data, "x", effects.By("a"))),
		check.Must(effects.Slopes(m, data, "a", effects.By("h"))),
	}
}

// Few rows leave some cells empty, so the law covers what is missing too.
func TestResultsDoNotDependOnTheCodingOrTheConvention(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	codings := []contrasts.Coding{contrasts.Effects{}, contrasts.Helmert{}, contrasts.Poly{}, contrasts.SeqDiff{}, contrasts.Simple{}}
	y, a, h, x := term.Var("y"), term.Var("a"), term.Var("h"), term.Var("x")
	missing := 0
	for range 12 {
		start := rng.IntN(150)
		data := trial.Slice(start, start+35+rng.IntN(50))
		want := everything(ols("y ~ a*h + a*x", data), data)
		missing += len(want[0].Warnings)

		hints := fit.Hints(
			schema.Contrasts("a", codings[rng.IntN(len(codings))]),
			schema.Contrasts("h", codings[rng.IntN(len(codings))]),
		)
		built := term.Formula(y, term.Sum(term.Cross(x, a), term.Cross(h, a)))
		for _, m := range []*fit.Model{
			check.Must(fit.OLS(built, data, hints)).Model,
			ols("y ~ 0 + h:a + a:center(x)", data),
		} {
			for i, got := range everything(m, data) {
				same(t, m.Describe()+": "+got.Title, got, want[i], 1e-7)
			}
		}
	}
	if missing == 0 || missing == 12 {
		t.Errorf("%d of the tables have an empty cell, but only some should", missing)
	}
}

func TestALinearTermsSlopeIsItsCoefficient(t *testing.T) {
	for _, m := range []*fit.Model{
		ols("y ~ a*h + x", trial),
		ols("y ~ a*h + x", trial, fit.Cluster(term.Var("g"))),
		glm("k ~ a + x + offset(log(t))", trial, fit.QuasiPoisson{}),
	} {
		want := m.CoefTable(0.9).Rows[slices.Index(m.Names(), "x")]
		got := check.Must(effects.Slopes(m, trial, "x", effects.OnLinkScale(), effects.Level(0.9))).Rows[0]
		check.CloseRatio(t, m.Describe(),
			[]float64{got.Estimate, got.StdErr, got.PValue, got.Lower}, []float64{want.Estimate, want.StdErr, want.PValue, want.Lower}, 1e-9)
	}
}

func TestSavedModelsAndChunksGiveTheSameResults(t *testing.T) {
	m := glm("k ~ a*h + bs(x, df=4)", trial, fit.Poisson{})
	var loaded fit.Model
	if err := json.Unmarshal(check.Must(json.Marshal(m)), &loaded); err != nil {
		t.Fatal(err)
	}
	chunks := frame.SourceOf(trial.Slice(0, 1), trial.Slice(1, 1), trial.Slice(1, 100), trial.Slice(100, trial.Len()))
	want := everything(m, trial)
	for i, got := range everything(&loaded, chunks) {
		same(t, got.Title, got, want[i], 1e-12)
	}
}

func TestAnEmptyCellIsMissing(t *testing.T) {
	data := table("y,a,b\n1,p,u\n3,p,u\n4,p,v\n8,p,v\n5,q,u\n9,q,u\n")
	m := ols("y ~ a*b", data)
	means := check.Must(effects.Means(m, nil, []string{"a"}))
	check.Close(t, "means", columnsOf(means)["estimate"], []float64{4, math.NaN()}, 1e-12)
	if len(means.Warnings) != 1 || means.Warnings[0].Kind != diag.Aliased || !strings.Contains(means.Warnings[0].Message, `"q"`) {
		t.Errorf("the warnings are %v", means.Warnings)
	}
	changes := check.Must(effects.Slopes(m, data, "a", effects.By("b")))
	check.Close(t, "changes", columnsOf(changes)["estimate"], []float64{5, math.NaN()}, 1e-12)
}

func TestRowsCountAsTheyDidInTheFit(t *testing.T) {
	const rows = "y,x,a,n\n1,1,p,2\n3,2,p,1\n4,3,q,1\n8,4,q,3\n5,5,p,1\n"
	// The last row has no response, and a level that the fit never sees.
	counted := table(rows + "NA,9,r,1\n")
	repeated := table(rows + "1,1,p,1\n8,4,q,1\n8,4,q,1\n")
	const formula = "y ~ a + x + I(x**2)"
	got, want := ols(formula, counted, fit.Counts(term.Var("n"))), ols(formula, repeated)
	same(t, "slopes", check.Must(effects.Slopes(got, counted, "x")), check.Must(effects.Slopes(want, repeated, "x")), 1e-9)
	opts := []effects.Option{effects.ObservedWeights(), effects.At("x", frame.Int(2))}
	same(t, "means", check.Must(effects.Means(got, counted, nil, opts...)), check.Must(effects.Means(want, repeated, nil, opts...)), 1e-9)
}

// twoClasses is the state of a logistic model that predicts its own outputs.
type twoClasses struct{}

func (twoClasses) Kind() string      { return "two classes" }
func (twoClasses) Outputs() []string { return []string{"yes", "no"} }

func (twoClasses) Predict(dst []float64, row fit.Row) error {
	dst[0] = 1 / (1 + math.Exp(-row.Block.Predictors.RowDot(row.Index, row.Coef)))
	dst[1] = 1 - dst[0]
	return nil
}

// outside returns the estimate of a regression as that of another estimator.
func outside(formula string, from *fit.Model, change func(*fit.Estimate)) *fit.Model {
	estimate := fit.Estimate{Coef: from.Coef(), Cov: from.Cov()}
	change(&estimate)
	mf := check.Must(fit.NewFrame(check.Must(patsycompat.Parse(formula)), trial, nil))
	return check.Must(fit.NewModel(mf, estimate))
}

func TestAnOutsideModelWithOutputsOfItsOwn(t *testing.T) {
	const formula = "I(s > 0) ~ a*x + I(x**2)"
	logistic := glm(formula, trial, fit.Binomial{})
	own := outside(formula, logistic, func(e *fit.Estimate) {
		e.State = twoClasses{}
		for _, name := range logistic.Names() {
			e.Names = append(e.Names, "yes: "+name)
		}
	})
	for _, variable := range []string{"x", "a"} {
		want := check.Must(effects.Slopes(logistic, trial, variable))
		got := check.Must(effects.Slopes(own, trial, variable))
		n := len(want.Rows)
		check.Close(t, "the other output", []float64{got.Rows[n].Estimate}, []float64{-want.Rows[0].Estimate}, 1e-7)
		got.Rows = got.Rows[:n]
		same(t, variable, got, want, 1e-6)
	}
	want := columnsOf(check.Must(effects.Means(logistic, nil, []string{"a"})))
	got := columnsOf(check.Must(effects.Means(own, nil, []string{"a"})))
	check.Close(t, "means", got["estimate"][:3], want["estimate"], 1e-12)
	check.Close(t, "their errors", got["stderr"][:3], want["stderr"], 1e-7)
}

func TestBadInput(t *testing.T) {
	m := ols("y ~ a + x + lag(t) + I(w > 2)", trial)
	plain := ols("y ~ a + log(t) + x", trial, fit.Weights(term.Var("w")))
	a := []string{"a"}
	errorOf := func(_ *effects.Table, err error) error { return err }
	noCovariance := outside("y ~ x", ols("y ~ x", trial), func(e *fit.Estimate) { e.Cov = (*mat.SymDense)(nil) })
	for want, err := range map[string]error{
		`"t"`:                 errorOf(effects.Slopes(m, trial, "tt")),
		"lag":                 errorOf(effects.Slopes(m, trial, "t")),
		"w > 2":               errorOf(effects.Slopes(m, trial, "w")),
		"lag or a lead":       errorOf(effects.Means(m, nil, a)),
		"only in y":           errorOf(effects.Slopes(plain, trial, "y")),
		"only in weights(w)":  errorOf(effects.Means(plain, nil, []string{"w"})),
		"named twice":         errorOf(effects.Means(plain, nil, a, effects.By("a"))),
		`"lowest"`:            errorOf(effects.Means(plain, nil, a, effects.At("a", frame.Text("lowest")))),
		"reference grid":      errorOf(effects.Means(plain, nil, a, effects.At("t", frame.Values(-1, 1)...))),
		"not finite":          errorOf(effects.Means(plain, nil, a, effects.At("t", frame.Int(0)))),
		"is text":             errorOf(effects.Slopes(plain, trial, "a", effects.At("x", frame.Text("big")))),
		"at one value":        errorOf(effects.Slopes(plain, trial, "t", effects.At("t", frame.Values(-1, 1)...))),
		"no levels":           errorOf(effects.Curve(plain, nil, "t", effects.By("x"))),
		"has no curve":        errorOf(effects.Curve(plain, nil, "a")),
		"need the data":       errorOf(effects.Means(plain, nil, a, effects.ObservedWeights())),
		"nothing to contrast": errorOf(effects.Contrasts(plain, nil, []string{"x"}, effects.Pairs())),
		`"low"`:               errorOf(effects.Contrasts(plain, nil, a, effects.Control("lo"))),
		"only for all pairs":  errorOf(effects.Contrasts(plain, nil, a, effects.Control("low"), effects.Adjust(effects.Tukey))),
		"2 weights for 3":     errorOf(effects.Contrasts(plain, nil, a, effects.Own(effects.Contrast{Weights: []float64{1, -1}}))),
		"for contrasts":       errorOf(effects.Means(plain, nil, a, effects.Adjust(effects.Holm))),
		"between 0 and 1":     errorOf(effects.Means(plain, nil, a, effects.Level(95))),
		"every row":           errorOf(effects.Slopes(plain, table("a,t,x\nlow,1,NA\n"), "t")),
		"covariance":          errorOf(effects.Slopes(noCovariance, trial, "x")),
		"nil":                 errorOf(effects.Means(nil, nil, a)),
	} {
		check.Mentions(t, err, want)
	}
	if _, err := effects.Slopes(m, trial, "w"); !errors.Is(err, inspect.ErrNoSlope) {
		t.Errorf("a slope through a step: %v", err)
	}

	many := slices.Repeat([]frame.Value{frame.Int(1)}, 1001)
	for limit, err := range map[int]error{
		limits.GridRows:   errorOf(effects.Means(plain, nil, a, effects.At("x", many...), effects.At("t", many...))),
		limits.EffectRows: errorOf(effects.Contrasts(plain, nil, []string{"x"}, effects.Pairs(), effects.At("x", many...))),
	} {
		if over, ok := errors.AsType[*limits.Error](err); !ok || over.Limit != limit {
			t.Errorf("got %v, want the limit of %d", err, limit)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	m := ols("y ~ a", table("y,a\n1,=1+1\n2,=1+1\n4,\x1b[2J\n7,\x1b[2J\n"))
	means := check.Must(effects.Means(m, nil, []string{"a"}))
	var b bytes.Buffer
	if err := means.WriteCSV(&b); err != nil {
		t.Fatal(err)
	}
	if strings.Contains(b.String(), "\n=") || strings.Contains(means.String(), "\x1b") {
		t.Errorf("the CSV is %q, and the table %q", b.String(), means)
	}
}

func TestATableSaysWhatCouldMislead(t *testing.T) {
	m := glm("t ~ a + x", trial, fit.Gamma{}, fit.WithLink(fit.Identity{}))
	means := check.Must(effects.Means(m, nil, []string{"x"}, effects.At("x", frame.Values(-1e4, 1e4)...)))
	if len(means.Warnings) != 1 || means.Warnings[0].Kind != diag.OutOfRange {
		t.Errorf("a negative mean has the warnings %v", means.Warnings)
	}
	trend := effects.Own(effects.Contrast{Name: "trend", Weights: []float64{-1, 0, 1}})
	if text := check.Must(effects.Contrasts(m, nil, []string{"a"}, trend)).String(); !strings.Contains(text, "high, low, mid") {
		t.Errorf("the order of the levels is not in\n%s", text)
	}
}
