package absorb_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

// The law: a fit with absorbed effects is the fit of the same model with dummies.

// layouts give the groups of a row, in three factors.
var layouts = []struct {
	name   string
	groups func(r *rand.Rand) (g, h, k int)
}{
	{"unbalanced", func(r *rand.Rand) (g, h, k int) { return r.IntN(1 + r.IntN(14)), r.IntN(1 + r.IntN(6)), r.IntN(4) }},
	{"nested", func(r *rand.Rand) (g, h, k int) {
		g = r.IntN(12)
		return g, g / 4, r.IntN(3)
	}},
	{"disconnected", func(r *rand.Rand) (g, h, k int) {
		island := r.IntN(3)
		return 4*island + r.IntN(4), 2*island + r.IntN(2), island/2*2 + r.IntN(2)
	}},
	{"age, period and cohort", func(r *rand.Rand) (g, h, k int) {
		g, h = r.IntN(4), r.IntN(5)
		return g, h, g + h
	}},
}

func column[T any](rows int, value func(i int) T) []T {
	values := make([]T, rows)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

// randomPanel has the groups g, h and k, and a response for each family.
func randomPanel(r *rand.Rand, rows int, groups func(*rand.Rand) (g, h, k int)) *frame.Frame {
	g, h, k := make([]int, rows), make([]int, rows), make([]int, rows)
	for i := range rows {
		g[i], h[i], k[i] = groups(r)
	}
	x := column(rows, func(i int) float64 { return r.NormFloat64() + math.Sin(float64(g[i])) })
	z := column(rows, func(int) float64 { return r.NormFloat64() })
	mean := func(i int) float64 { return math.Exp(1 + 0.3*x[i] - 0.2*z[i] + 0.4*math.Cos(float64(g[i]+3*h[i]))) }
	noisy := column(rows, func(i int) float64 { return mean(i) * distuv.Gamma{Alpha: 3, Beta: 3, Src: r}.Rand() })
	wins := column(rows, func(i int) float64 { return distuv.Binomial{N: 12, P: mean(i) / (3 + mean(i)), Src: r}.Rand() })
	z[r.IntN(rows)] = math.NaN()
	return check.Must(frame.New(
		frame.Ints("g", g), frame.Ints("h", h), frame.Ints("k", k), frame.Floats("x", x), frame.Floats("z", z),
		frame.Strings("a", column(rows, func(int) string { return string(rune('p' + r.IntN(3))) })),
		frame.Floats("year", column(rows, func(int) float64 { return float64(1990 + r.IntN(30)) })),
		frame.Floats("y", noisy),
		frame.Floats("count", column(rows, func(i int) float64 { return distuv.Poisson{Lambda: 4 * noisy[i], Src: r}.Rand() })),
		frame.Floats("wins", wins),
		frame.Floats("losses", column(rows, func(i int) float64 { return 12 - wins[i] })),
		frame.Floats("o", column(rows, func(int) float64 { return r.Float64() / 4 })),
		frame.Floats("w", column(rows, func(int) float64 { return 0.2 + r.ExpFloat64() })),
		frame.Floats("n", column(rows, func(int) float64 { return float64(r.IntN(4)) })),
	))
}

var effectCall = regexp.MustCompile(`fe\((\w+)\)`)

// withDummies fits a formula whose effects are factors.
func withDummies(formula string, data frame.Source, family fit.Family, opts ...fit.Option) *fit.Regression {
	return check.Must(fit.GLM(check.Must(patsycompat.Parse(effectCall.ReplaceAllString(formula, "C($1)"))), data, family, opts...))
}

func absorbed(formula string, data frame.Source, family fit.Family, opts ...fit.Option) *absorb.Model {
	return check.Must(absorb.GLM(check.Must(absorb.Parse(formula)), data, family, opts...))
}

func checkLaw(t *testing.T, formula string, data *frame.Frame, family fit.Family, opts ...fit.Option) {
	t.Helper()
	const tolerance = 1e-6
	got, want := absorbed(formula, data, family, opts...), withDummies(formula, data, family, opts...)
	if _, exact := got.EffectRank(); !exact || want.Converged() != (got.Converged() && got.BoundaryRows() == 0) {
		t.Errorf("the warnings are %v, and with dummies %v", got.Warnings(), want.Warnings())
	}
	if !want.Converged() { // as under separation, which has tests of its own
		return
	}
	table := want.CoefTable(0.95)
	for _, row := range got.CoefTable(0.95).Rows {
		if row.Name == "Intercept" {
			continue
		}
		dummy := table.Rows[slices.Index(want.Names(), row.Name)]
		check.Close(t, row.Name, []float64{row.Estimate, row.StdErr, row.PValue}, []float64{dummy.Estimate, dummy.StdErr, dummy.PValue}, tolerance)
	}
	check.Close(t, "the observations, dof, deviances, dispersion, AIC, theta and R²",
		[]float64{got.Observations(), got.ResidualDOF(), got.Deviance(), got.NullDeviance(), got.Dispersion(), got.AIC(), got.Theta(), got.R2(), got.AdjustedR2()},
		[]float64{want.Observations(), want.ResidualDOF(), want.Deviance(), want.NullDeviance(), want.Dispersion(), want.AIC(), want.Theta(), want.R2(), want.AdjustedR2()},
		tolerance)

	diagnostics, dummies := check.Must(got.Diagnose(data)), check.Must(want.Diagnose(data))
	prediction := check.Must(got.Predict(data, fit.UnseenAsMissing()))
	for i, row := range diagnostics.Rows {
		if !math.IsNaN(diagnostics.Pearson[i]) { // which it is for a row that was not fitted
			check.Close(t, "a fitted value", []float64{diagnostics.Fitted[i], prediction.Mean[row]}, []float64{dummies.Fitted[i], dummies.Fitted[i]}, tolerance)
		}
	}
	if got.Observations() == float64(len(diagnostics.Rows)) && hasWarning(prediction.Warnings, diag.Aliased) {
		t.Errorf("the fitted rows are predicted with %v", prediction.Warnings)
	}
}

func hasWarning(warnings []diag.Warning, kind diag.WarningKind) bool {
	return slices.ContainsFunc(warnings, func(w diag.Warning) bool { return w.Kind == kind })
}

var effectTerms = []string{
	"fe(g)", "fe(g) + fe(h)", "fe(h) + fe(k) + fe(g)", "fe(g):fe(k) + fe(h)",
	"fe(h):o", "fe(h)*year + fe(g)", "fe(g)*year + fe(k) + fe(h):o", "fe(h)*(year + o)",
}

var extras = []struct {
	terms string
	opts  []fit.Option
}{
	{"", nil},
	{" + a + offset(o)", []fit.Option{fit.Weights(term.Var("w"))}},
	{"", []fit.Option{fit.Counts(term.Var("n")), fit.Robust(fit.HC1)}},
	{" + x:a", []fit.Option{fit.Robust(fit.HC0)}},
}

func TestLeastSquaresIsThatOfDummies(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, layout := range layouts {
		for _, effects := range effectTerms {
			for _, extra := range extras {
				formula := "y ~ x + z" + extra.terms + " + " + effects
				t.Run(layout.name+"/"+formula, func(t *testing.T) {
					checkLaw(t, formula, randomPanel(r, 100+r.IntN(60), layout.groups), fit.Gaussian{}, extra.opts...)
				})
			}
		}
	}
}

func TestAGLMIsThatOfDummies(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, c := range []struct {
		response string
		family   fit.Family
		link     fit.Link
	}{
		{"count", fit.Poisson{}, nil},
		{"y", fit.Poisson{}, nil},
		{"count", fit.Poisson{}, fit.Sqrt{}},
		{"count", fit.QuasiPoisson{}, nil},
		{"count", fit.NegativeBinomial{}, nil},
		{"count", fit.NegativeBinomial{Theta: 2}, nil},
		{"wins + losses", fit.Binomial{}, nil},
		{"wins + losses", fit.Binomial{}, fit.Probit{}},
		{"y", fit.Gamma{}, fit.Log{}},
		{"count", fit.Tweedie{Power: 1.5}, nil},
	} {
		for _, layout := range layouts {
			for range 2 {
				extra := extras[r.IntN(len(extras))]
				formula := c.response + " ~ x + z" + extra.terms + " + " + effectTerms[r.IntN(len(effectTerms))]
				t.Run(fmt.Sprint(c.family.Name(), "/", layout.name, "/", formula), func(t *testing.T) {
					checkLaw(t, formula, randomPanel(r, 300, layout.groups), c.family, append(extra.opts, fit.WithLink(c.link))...)
				})
			}
		}
	}
}

func TestAGLMWhoseNewtonStepsOvershootIsThatOfDummies(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 4 {
		data := randomPanel(r, 100, layouts[0].groups)
		checkLaw(t, "I(y**9) ~ x + z + fe(g) + fe(h)", data, fit.Gamma{}, fit.WithLink(fit.Log{}))
		checkLaw(t, "wins + losses ~ x + offset(40*o*z) + fe(g) + fe(h)", data, fit.Binomial{})
	}
}
