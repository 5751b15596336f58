package mixed_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/term"
)

// balanced has four rows in each group, whose effects have the given standard deviation.
// Only the first few groups have a weight.
func balanced(groups, weighted int, stdDev float64) *frame.Frame {
	rng := rand.New(rand.NewPCG(5, 5))
	var y, g, w []float64
	for group := range groups {
		effect := stdDev * rng.NormFloat64()
		for range 4 {
			y = append(y, effect+rng.NormFloat64())
			g = append(g, float64(group))
			w = append(w, frame.Bool(group < weighted).Float())
		}
	}
	return check.Must(frame.New(frame.Floats("y", y), frame.Floats("g", g), frame.Floats("w", w)))
}

func TestGroupsOfNoWeightAreNotCounted(t *testing.T) {
	const formula = "y ~ (1 | g)"
	data := balanced(40, 8, 1)
	want := linear(formula, data.Slice(0, 32))
	for _, option := range []fit.Option{fit.Weights(term.Var("w")), fit.Counts(term.Var("w"))} {
		m := check.Must(mixed.Load(bytes.NewReader(saved(linear(formula, data, option)))))
		check.CloseRatio(t, "criterion", []float64{m.LogLikelihood()}, []float64{want.LogLikelihood()}, 1e-10)
		if got := len(m.Groupings()[0].Observed); got != 8 {
			t.Errorf("%d groups are observed", got)
		}
		if seen := check.Must(m.Predict(data.Slice(0, 32))); len(seen.Warnings) > 0 {
			t.Errorf("for observed groups: %v", seen.Warnings)
		}
		warns(t, check.Must(m.Predict(data.Slice(32, 33))).Warnings, diag.UnseenGroup, `"g"`)

		_, err := mixed.Linear(parse(formula), balanced(40, 1, 1), option)
		check.Mentions(t, err, "(1 | g)", "only one level")
	}
}

// In a balanced design, the mean has one degree of freedom less than there are groups.
func TestDegreesOfFreedomAreRightOrWarnedOf(t *testing.T) {
	for _, stdDev := range []float64{1e2, 1e4, 1e5, 3e5, 1e6, 3e6, 1e7} {
		m := linear("y ~ (1 | g)", balanced(10, 10, stdDev))
		if stdDev > 3e5 && !m.Converged() {
			warns(t, m.Warnings(), diag.NotConverged, "rounding error")
			continue
		}
		check.CloseRatio(t, "degrees of freedom", []float64{m.CoefTable(0.95).Rows[0].DOF}, []float64{9}, 0.02)
	}
}

// In the limit, the rows that are predicted perfectly tell nothing of the other coefficients.
func TestSeparationSparesTheOtherStandardErrors(t *testing.T) {
	data := read("trial.csv")
	level := check.Must(data.Column("a"))
	var rest []int
	for i := range data.Len() {
		if level.At(i).String() != "mid" {
			rest = append(rest, i)
		}
	}
	f := parse("I((k > 1) & (a != 'mid')) ~ a + (1 | h)")
	want := check.Must(mixed.GLM(f, rowsOf(data, rest), fit.Binomial{}))
	got := check.Must(mixed.GLM(f, data, fit.Binomial{}))
	warns(t, got.Warnings(), diag.Separation, "mid")
	separated := slices.Index(got.Names(), "a[T.mid]")
	check.CloseRatio(t, "standard errors", slices.Delete(got.StdErr(), separated, separated+1), want.StdErr(), 1e-3)
}

// Some rows have a negative observed weight. The figure is Laplace's approximation,
// written out in R with uniroot for each mode, and maximized by optim.
func TestALikelihoodThatIsNotConcave(t *testing.T) {
	m := check.Must(mixed.GLM(parse("k ~ a + (1 | h)"), read("trial.csv"), fit.Poisson{}, fit.WithLink(fit.Inverse{})))
	if !m.Converged() {
		t.Error("the search did not converge")
	}
	check.CloseRatio(t, "log-likelihood", []float64{m.LogLikelihood()}, []float64{-998.456035381}, 1e-10)
}

func TestOtherPackagesPointHere(t *testing.T) {
	data := read("trial.csv")
	for _, formula := range []string{"y ~ x + (1 | g)", "y ~ x + (x || g)"} {
		_, err := fit.OLS(parse(formula), data)
		check.Mentions(t, err, "mixed.Linear")
	}
	file := saved(linear("y ~ x + (1 | g)", data))
	_, err := fit.LoadRegression(bytes.NewReader(file))
	check.Mentions(t, err, "mixed.Load")
	_, err = fit.LoadModel(bytes.NewReader(file))
	check.Mentions(t, err, "mixed.Load")
}
