package fit_test

import (
	"math"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/term"
)

const weightedLine = "x,y,w 1,1,2 2,4,7 3,2,1 4,8,3 6,5,4 9,7,1"

func TestEmbeddedGaussianHasTheGaussianLikelihood(t *testing.T) {
	data := csv(weightedLine)
	builtin := check.Must(fit.OLS(parse("y ~ x"), data, weights("w")))
	embedded := check.Must(fit.GLM(parse("y ~ x"), data, struct{ fit.Gaussian }{}, weights("w")))
	check.CloseRatio(t, "R's AIC", []float64{embedded.AIC()}, []float64{30.52}, 2e-4)
	check.CloseRatio(t, "the AIC of least squares", []float64{embedded.AIC()}, []float64{builtin.AIC()}, 1e-12)
}

func TestPointersToBuiltinsAreBuiltin(t *testing.T) {
	data := csv(weightedLine)
	m := check.Must(fit.GLM(parse("y ~ x"), data, &fit.Gaussian{}, fit.WithLink(&fit.Identity{})))
	if !m.IsLeastSquares() {
		t.Error("the fit is not least squares")
	}
}

// disguisedGamma has the name and the optional methods of a Poisson family.
type disguisedGamma struct{ fit.Poisson }

func (disguisedGamma) Variance(mean float64) float64    { return fit.Gamma{}.Variance(mean) }
func (disguisedGamma) Deviance(y, mean float64) float64 { return fit.Gamma{}.Deviance(y, mean) }

func TestReplacedMethodsOfAnEmbeddedFamilyAreUsed(t *testing.T) {
	data := csv(weightedLine)
	got := check.Must(fit.GLM(parse("y ~ x"), data, disguisedGamma{}))
	want := check.Must(fit.GLM(parse("y ~ x"), data, fit.Gamma{}, fit.WithLink(fit.Log{})))
	check.CloseRatio(t, "coef", got.Coef(), want.Coef(), 1e-7)
}

func TestRowsOfWeightZeroMayHoldInfiniteValues(t *testing.T) {
	const usable = "y,x,e,w 1,1,2,1 4,2,3,2 2,3,1,1 8,4,5,1"
	data := csv(usable + " 0,5,0,0 3,Inf,1,0 Inf,2,1,0")
	f := parse("y ~ x + offset(log(e))")
	for _, family := range []fit.Family{fit.Gaussian{}, fit.Poisson{}, fit.Gamma{}} {
		for _, weighting := range []fit.Option{weights("w"), fit.Counts(term.Var("w"))} {
			summary := func(m *fit.Regression) []float64 {
				return append(m.Coef(), m.StdErr()[1], m.Deviance(), m.AIC(), m.Observations())
			}
			got := check.Must(fit.GLM(f, data, family, weighting, fit.Robust(fit.HC1)))
			want := check.Must(fit.GLM(f, csv(usable), family, weighting, fit.Robust(fit.HC1)))
			check.CloseRatio(t, family.Name(), summary(got), summary(want), 1e-9)
		}
	}
	m := check.Must(fit.GLM(f, data, fit.Poisson{}, weights("w")))
	check.Close(t, "fitted", check.Must(m.Diagnose(data)).Fitted[4:6], []float64{0, math.NaN()}, 1e-99)

	noTrials := csv("s,f,e 1,2,1 3,1,2 0,0,0")
	check.Must(fit.GLM(parse("s + f ~ offset(log(e))"), noTrials, fit.Binomial{}))
}

// As in R, the likelihood is that of 1 and 2 successes in 4 trials, at the mean proportion.
func TestSuccessesAreRoundedInTheLikelihood(t *testing.T) {
	m := check.Must(fit.GLM(parse("y ~ 1"), csv("y,n 0.2,4 0.6,4"), fit.Binomial{}, weights("n")))
	want := math.Log(4 * 6 * math.Pow(0.4, 3) * math.Pow(0.6, 5))
	check.CloseRatio(t, "log-likelihood", []float64{m.LogLikelihood()}, []float64{want}, 1e-12)
}
