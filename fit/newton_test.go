package fit_test

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/term"
)

// doseWithOutlier has 10%, 50% and 90% successes at x = -1, 0 and 1, and one failure far out.
func doseWithOutlier(trials int, x float64) *frame.Frame {
	few, half, many := trials/10, trials/2, trials*9/10
	return csv(fmt.Sprintf("s,f,x %d,%d,-1 %d,%d,0 %d,%d,1 0,1,%v", few, many, half, half, many, few, x))
}

// The wanted values maximize the exact likelihood.
func TestFarOutliersDoNotGiveAFalseOptimum(t *testing.T) {
	for _, c := range []struct {
		data *frame.Frame
		link fit.Link
		want []float64 // the coefficients and the log-likelihood
	}{
		{doseWithOutlier(1000, 20), fit.Probit{}, []float64{-0.01109346127099, 0.8511184701587, -228.6592416905}},
		{doseWithOutlier(1000, 99), fit.Logit{}, []float64{-0.001982947793171, 1.738529397229, -203.533964626}},
		{doseWithOutlier(100, 40), fit.Logit{}, []float64{-0.0149257332642, 0.8473424162981, -63.73162731372}},
	} {
		for _, family := range []fit.Family{fit.Binomial{}, struct{ fit.Binomial }{}} {
			m := check.Must(fit.GLM(parse("s + f ~ x"), c.data, family, fit.WithLink(c.link)))
			check.Close(t, c.link.Name(), append(m.Coef(), m.LogLikelihood()), c.want, 1e-7)
			check.Must(m.Diagnose(c.data))
			if !m.Converged() {
				t.Errorf("%s: %v", c.link.Name(), m.Warnings())
			}
		}
	}
}

func TestALinkThatClampsSaysThatItHasNotConverged(t *testing.T) {
	m := check.Must(fit.GLM(parse("s + f ~ x"), doseWithOutlier(1000, 20), fit.Binomial{}, fit.WithLink(struct{ fit.Probit }{})))
	check.Mentions(t, fmt.Errorf("%v", m.Warnings()), "did not converge")
}

func TestMaximaThatReweightingMisses(t *testing.T) {
	for _, c := range []struct {
		formula, data string
		family        fit.Family
		link          fit.Link
		want          []float64
	}{
		{"y ~ 1", "y 1 2 3 2 1 4 2 3 1 10000", fit.Gamma{}, fit.Log{}, []float64{math.Log(1001.9)}},
		{
			"y ~ g + x", "g,x,y a,0,2 a,1,0 a,2,0 a,3,7 b,0,1 b,1,3 b,2,6 b,3,9", fit.Poisson{}, fit.Identity{},
			[]float64{0.7827781385718, 1.372923255041, 1.353840155948},
		},
		{
			"y ~ 0 + g + x", "g,x,y a,1,0 a,2,0 a,3,1 a,4,0 a,5,1 a,6,0 b,1,0 b,2,1 b,3,0 b,4,1 b,5,1 b,6,0", fit.Binomial{}, fit.Log{},
			[]float64{-1.333965500108, -0.9462544697204, 0.06717037869906},
		},
		{"y ~ x", "y,x -3,1 -2,2 -2,3 -1,4 2,5 5,6", fit.Gaussian{}, fit.Log{}, []float64{-7.650144725391, 1.546988802573}},
		// Only a slope between 10 and 11 is in range, and the rows mirror each other.
		{"y ~ 0 + x + offset(o)", "y,x,o 1,1,-10 1,-1,11", fit.Poisson{}, fit.Identity{}, []float64{10.5}},
		// The exposure is where its logarithm should be, so one row has nearly all the mean.
		{"y ~ offset(days)", "y,days 3,30 0,365 5,200 1,7", fit.Poisson{}, fit.Log{}, []float64{math.Log(9) - 365}},
		// A group of huge counts must not make the steps of the other look negligible.
		{"y ~ 0 + g", "y,g 1e15,a 1e15,a 0,b 0,b 0,b 1,b", fit.Poisson{}, fit.Log{}, []float64{math.Log(1e15), math.Log(0.25)}},
	} {
		m := check.Must(fit.GLM(parse(c.formula), csv(c.data), c.family, fit.WithLink(c.link)))
		check.Close(t, c.data, m.Coef(), c.want, 1e-7)
		if !m.Converged() {
			t.Errorf("%s: %v", c.data, m.Warnings())
		}
	}
}

func TestNoCoefficientsInRangeIsAnError(t *testing.T) {
	_, err := fit.GLM(parse("y ~ 0 + x"), csv("y,x 1,1 2,-1 3,2"), fit.Poisson{}, fit.WithLink(fit.Identity{}))
	check.Mentions(t, err, "no coefficients were found")
}

func TestARowOfExtremeLeverageIsNotSeparation(t *testing.T) {
	const overlapping = "y,x 0,1 1,2 0,3 1,4 0,2 1,3"
	want := check.Must(fit.GLM(parse("y ~ x"), csv(overlapping), fit.Binomial{}))
	got := check.Must(fit.GLM(parse("y ~ x"), csv(overlapping+" 1,1e9"), fit.Binomial{}))
	check.Close(t, fmt.Sprint(got.Warnings()), got.Coef(), want.Coef(), 1e-7)
}

// From this start, whole Newton steps overshoot further each time.
func TestEveryStepLowersTheDeviance(t *testing.T) {
	data := csv("y,x 0,-2 1,-1 0,0 1,0 0,1 1,2")
	deviance := math.Inf(1)
	for steps := 1; steps <= 5; steps++ {
		m := check.Must(fit.GLM(parse("y ~ x"), data, fit.Binomial{}, fit.Start([]float64{4, 0}), fit.MaxIterations(steps)))
		if !(m.Deviance() <= deviance) {
			t.Errorf("step %d takes the deviance from %v to %v", steps, deviance, m.Deviance())
		}
		deviance = m.Deviance()
	}
}

func TestTheFirstStepIsRs(t *testing.T) {
	m := referenceGLM(exposedEvents, fit.Poisson{}, fit.MaxIterations(1))
	check.CloseRatio(t, "coef", m.Coef(), reference.Numbers("first step", "coef"), 1e-10)
}

func TestStartingValues(t *testing.T) {
	best := referenceGLM(exposedEvents, fit.Poisson{})
	if again := referenceGLM(exposedEvents, fit.Poisson{}, fit.Start(best.Coef())); again.Iterations() != 1 {
		t.Errorf("from the maximum, a fit takes %d steps", again.Iterations())
	}
	for _, start := range [][]float64{nil, {0, 0, 0, math.NaN()}, {200, 0, 0, 0}, {-300, 0, 0, 50}} {
		check.Close(t, fmt.Sprint(start), referenceGLM(exposedEvents, fit.Poisson{}, fit.Start(start)).Coef(), best.Coef(), 1e-9)
	}
	for words, start := range map[string][]float64{
		"1 starting values, but the design has 2 columns": {1},
		"0 starting values": {},
		"infinite":          {1, math.Inf(1)},
		"outside the range": {-1, 0},
	} {
		_, err := fit.GLM(parse("events ~ x"), reference.Table(), fit.Poisson{}, fit.WithLink(fit.Identity{}), fit.Start(start))
		check.Mentions(t, err, words)
	}
}

// An exponential can reach the peak at either end, but not both.
func TestStartingValuesChooseAmongMaxima(t *testing.T) {
	data := csv("y,x 9,-3 0,-2 0,-1 0,1 0,2 8.9,3")
	for _, slope := range []float64{-1, 1} {
		m := check.Must(fit.GLM(parse("y ~ 0 + x"), data, fit.Gaussian{}, fit.WithLink(fit.Log{}), fit.Start([]float64{slope})))
		if !m.Converged() || m.Coef()[0]*slope < 0.3 {
			t.Errorf("from %v the slope is %v, with the warnings %v", slope, m.Coef(), m.Warnings())
		}
	}
}

func TestSmallerModelsInheritTheOptions(t *testing.T) {
	// The full model starts at its maximum, but the smaller ones need more than a step.
	start := fit.Start(referenceGLM(exposedEvents, fit.Poisson{}).Coef())
	hurried := reloadRegression(referenceGLM(exposedEvents, fit.Poisson{}, start, fit.MaxIterations(1)))
	_, err := hurried.ANOVA(fit.TypeI, reference.Table())
	check.Mentions(t, err, "smaller model did not converge")

	lax := reloadRegression(referenceGLM(exposedEvents, fit.Poisson{}, start, fit.MaxIterations(1), fit.Tolerance(1e3)))
	check.Must(lax.ANOVA(fit.TypeI, reference.Table()))
}

// countedSource counts its passes.
type countedSource struct {
	*frame.Frame
	passes int
}

func (c *countedSource) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	c.passes++
	return c.Frame.Chunks(want)
}

// countPasses fits a model, and returns how many passes it took beyond those of the schema.
func countPasses(formula string, data *frame.Frame, family fit.Family, link fit.Link) (*fit.Regression, int) {
	learning := &countedSource{Frame: data}
	check.Must(fit.NewFrame(parse(formula), learning, nil))
	fitting := &countedSource{Frame: data}
	m := check.Must(fit.GLM(parse(formula), fitting, family, fit.WithLink(link)))
	return m, fitting.passes - learning.passes
}

// The safeguards would reach these answers even with a wrong drift or curvature, but slowly.
func TestHardFitsKeepToTheirPasses(t *testing.T) {
	for name, c := range map[string]struct {
		formula, data string
		family        fit.Family
		link          fit.Link
		most          int
	}{
		"a start on the edge":   {"y ~ g", "y,g 0,a 0,a 2,b 5,b 3,c 4,c", fit.Poisson{}, fit.Identity{}, 65},
		"a maximum on the edge": {"y ~ x", "y,x 0,1 0,2 4,4 9,5", fit.Poisson{}, fit.Identity{}, 60},
		"a narrow range":        {"y ~ 0 + x + offset(o)", "y,x,o 9,1,-10 1,-1,11 50,1,0", fit.Poisson{}, fit.Identity{}, 25},
		"a small theta":         {"y ~ x", "y,x 0,1 30,2 1,3 0,4 2,5 90,6", fit.NegativeBinomial{}, fit.Log{}, 9},
		"an infinite theta":     {"y ~ x", "y,x 2,1 3,2 3,3 4,4 5,5 5,6", fit.NegativeBinomial{}, fit.Log{}, 12},
	} {
		if _, passes := countPasses(c.formula, csv(c.data), c.family, c.link); passes > c.most {
			t.Errorf("%s takes %d passes, want at most %d", name, passes, c.most)
		}
	}
}

func TestEasyFitsWasteNoPass(t *testing.T) {
	for _, c := range []struct {
		formula string
		family  fit.Family
		beyond  int // passes beyond one for each iteration
	}{
		{"flag ~ x", fit.Binomial{}, 1},
		{"events ~ x + offset(log(w))", fit.Poisson{}, 1},
		{"size ~ x", fit.Gamma{}, 2},
		{"events ~ x", fit.NegativeBinomial{}, 2},
	} {
		m, passes := countPasses(c.formula, reference.Table(), c.family, nil)
		if passes != m.Iterations()+c.beyond || m.Iterations() > 9 {
			t.Errorf("%s: %d passes for %d iterations", c.formula, passes, m.Iterations())
		}
	}
}

// A large fit saves its last pass, and must still agree with the same rows as counts.
func TestALargeFitIsAsExactAsASmallOne(t *testing.T) {
	const copies = 20_000
	table := func(times int) *frame.Frame {
		return check.Must(frame.New(
			frame.Floats("y", slices.Repeat([]float64{1, 0, 4, 3, 9}, times)),
			frame.Floats("x", slices.Repeat([]float64{1, 2, 3, 4, 5}, times)),
			frame.Floats("n", slices.Repeat([]float64{copies}, 5*times)),
		))
	}
	got := check.Must(fit.GLM(parse("y ~ x"), table(copies), fit.Poisson{}))
	want := check.Must(fit.GLM(parse("y ~ x"), table(1), fit.Poisson{}, fit.Counts(term.Var("n"))))
	check.CloseRatio(t, "coef", append(got.Coef(), got.LogLikelihood()), append(want.Coef(), want.LogLikelihood()), 1e-10)
	check.CloseRatio(t, "stderr", got.StdErr(), want.StdErr(), 1e-5)
	if got.Iterations() != want.Iterations()-1 {
		t.Errorf("the large fit takes %d steps, and the small one %d", got.Iterations(), want.Iterations())
	}
}

// Whatever the family and the link, degenerate data give an error, a warning or a sound fit.
func TestDegenerateData(t *testing.T) {
	for _, c := range []struct{ formula, data string }{
		{"y ~ 0", "y 1 1"},
		{"y ~ 0 + offset(x)", "y,x 1,0.5 0,0.2"},
		{"y ~ x", "y,x 0,1 0,2 0,3"},
		{"y ~ x + I(2*x)", "y,x 1,1 1,2 1,3"},
		{"y ~ x", "y,x 1,1"},
		{"y ~ x", "y,x 1e-300,1e150 1,-1e150 0.5,0"},
	} {
		data := csv(c.data)
		for _, family := range []fit.Family{fit.Gaussian{}, fit.Binomial{}, fit.Gamma{}, fit.NegativeBinomial{}} {
			for _, link := range []fit.Link{fit.Log{}, fit.Identity{}, fit.Probit{}} {
				m, err := fit.GLM(parse(c.formula), data, family, fit.WithLink(link), fit.MaxIterations(30))
				if err != nil {
					continue
				}
				_, err = m.Diagnose(data)
				if err != nil || math.IsNaN(m.Deviance()) || !m.Converged() && len(m.Warnings()) == 0 {
					t.Errorf("%s on %s, %s, %s: %v, deviance %v", c.formula, c.data, family.Name(), link.Name(), err, m.Deviance())
				}
			}
		}
	}
}
