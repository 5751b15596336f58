package fit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

// A fit does not depend on how its columns are written, however nearly collinear.
func TestGLMConvergesOnIllConditionedColumns(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		days, ys := make([]float64, 30), make([]float64, 30)
		for i := range days {
			days[i] = 2_460_000 + float64(random.IntN(30))
			ys[i] = random.ExpFloat64() + random.ExpFloat64()
		}
		data := check.Must(frame.New(frame.Floats("x", days), frame.Floats("y", ys)))
		summary := func(formula string) []float64 {
			m := check.Must(fit.GLM(parse(formula), data, fit.Gamma{}, fit.WithLink(fit.Log{})))
			return []float64{m.Deviance(), m.Dispersion(), m.CoefTable(0.95).Rows[2].Statistic, float64(len(m.Warnings()))}
		}
		check.Close(t, fmt.Sprint("seed ", seed), summary("y ~ x + I(x**2)"), summary("y ~ poly(x, 2)"), 3e-3)
	}
}

func TestOptimumOnTheEdgeIsReported(t *testing.T) {
	data := csv("y,a 0,a 0,a 2,b 5,b 3,c 4,c")
	m := check.Must(fit.GLM(parse("y ~ a"), data, fit.Poisson{}, fit.WithLink(fit.Identity{})))
	check.Mentions(t, fmt.Errorf("%v", m.Warnings()), "edge")
	check.Close(t, "the means of the groups", m.Coef(), []float64{0, 3.5, 3.5}, 1e-6)
	check.Must(m.Diagnose(data))
	if m.Converged() || math.IsNaN(m.AIC()) {
		t.Errorf("converged %v, AIC %v", m.Converged(), m.AIC())
	}
}

// The deviance of group a is the fourth power of its coefficient, so Newton's
// steps shrink on the way to zero and never leave the range.
func TestShrinkingStepsTowardsTheEdgeAreNotConvergence(t *testing.T) {
	m := check.Must(fit.GLM(parse("y ~ 0 + g"), csv("y,g 0,a 0,a 3,b 5,b"), fit.Gaussian{}, fit.WithLink(fit.Sqrt{})))
	check.Mentions(t, fmt.Errorf("%v", m.Warnings()), "edge")
	check.Close(t, "coef", m.Coef(), []float64{0, 2}, 1e-4)
}

// With so little spread, the gamma density is the normal one.
func TestGammaLikelihoodOfANearlyExactFit(t *testing.T) {
	const dispersion = 1e-16
	got := fit.Gamma{}.LogLikelihood(2, 2, 1, dispersion)
	check.Close(t, "at the mean", []float64{got}, []float64{-math.Log(2*math.Pi*4*dispersion) / 2}, 1e-14)
	below := fit.Gamma{}.LogLikelihood(2.01, 2, 1, 1e-4*(1-1e-12))
	above := fit.Gamma{}.LogLikelihood(2.01, 2, 1, 1e-4*(1+1e-12))
	check.Close(t, "where the formulas meet", []float64{below}, []float64{above}, 1e-10)
}
