package glm_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/internal/testkit/check"
)

var families = map[string]fit.Family{
	"gaussian":          fit.Gaussian{},
	"binomial":          fit.Binomial{},
	"poisson":           fit.Poisson{},
	"gamma":             fit.Gamma{},
	"inverse-gaussian":  fit.InverseGaussian{},
	"tweedie":           fit.Tweedie{Power: 1.5},
	"negative-binomial": fit.NegativeBinomial{Theta: 2.5},
}

func linkNamed(name string) fit.Link {
	links := fit.Links()
	return links[slices.IndexFunc(links, func(l fit.Link) bool { return l.Name() == name })]
}

// recorded is what testdata/record.py computes with 2,000 digits.
type recorded struct {
	Rows []struct {
		Family, Link string
		Y, Linear    float64
		Want         []float64 // the deviance, the score, and the expected and observed weights
	}
	Theta []struct {
		Y, Mean, Theta float64
		Want           []float64 // the log-likelihood, its slope and curvature in log θ, and the cross derivative
	}
}

func readRecorded() (r recorded) {
	check.Must(0, json.Unmarshal(check.Must(os.ReadFile("testdata/exact.json")), &r))
	return r
}

func evaluate(m glm.Model, y, linear float64) []float64 {
	var r glm.Rows
	deviance := m.Evaluate(&r, []float64{y}, []float64{linear}, nil)
	return []float64{deviance, r.Score[0], r.Expected[0], r.Observed[0]}
}

func TestBuiltinsAreExactInTheTails(t *testing.T) {
	for _, c := range readRecorded().Rows {
		got := evaluate(glm.New(families[c.Family], linkNamed(c.Link)), c.Y, c.Linear)
		what := fmt.Sprint(c.Family, " ", c.Link, " of ", c.Y, " at ", c.Linear)
		check.CloseRatio(t, what, got[:3], c.Want[:3], 1e-11)
		// An observed weight of zero can come out as rounding, on the scale of the expected one.
		if !(math.Abs(got[3]-c.Want[3]) <= 1e-10*(math.Abs(c.Want[3])+c.Want[2])) {
			t.Errorf("%s: the observed weight is %v, want %v", what, got[3], c.Want[3])
		}
	}
}

func TestThetaDerivativesAreExact(t *testing.T) {
	for _, c := range readRecorded().Theta {
		m := glm.New(fit.NegativeBinomial{}, fit.Log{}).WithTheta(c.Theta)
		y, linear, prior := []float64{c.Y}, []float64{math.Log(c.Mean)}, []float64{1}
		var r glm.Rows
		likelihood := m.LogLikelihood(&r, y, linear, prior, nil, 1)
		cross := make([]float64, 1)
		slope, curvature := m.ThetaDerivatives(&r, cross, y, linear, prior)
		check.CloseRatio(t, fmt.Sprint(c), []float64{likelihood, slope, curvature, cross[0]}, c.Want, 1e-11+1e-14*c.Theta)
	}
}

// These hide that a family or a link is built in.
type (
	ownFamily struct{ fit.Family }
	ownLink   struct{ fit.Link }
)

// eachModel calls test for every family and link, with responses that the family accepts.
func eachModel(test func(name string, family fit.Family, link fit.Link, y []float64)) {
	all := []fit.Family{fit.QuasiPoisson{}, fit.QuasiBinomial{}, fit.Tweedie{Power: 1}, fit.Tweedie{Power: 2}, fit.Tweedie{Power: 2.7}}
	for _, family := range families {
		all = append(all, family)
	}
	for _, family := range all {
		y := slices.DeleteFunc([]float64{0, 0.25, 1, 7, 300}, func(y float64) bool { return family.Check(y) != nil })
		for _, link := range fit.Links() {
			test(fmt.Sprintf("%#v, %s", family, link.Name()), family, link, y)
		}
	}
}

func TestKernelsAgreeWithTheMethods(t *testing.T) {
	eachModel(func(name string, family fit.Family, link fit.Link, y []float64) {
		builtin := glm.New(family, link)
		for _, own := range []glm.Model{glm.New(ownFamily{family}, link), glm.New(family, ownLink{link})} {
			for _, linear := range []float64{-1.5, -0.3, 0, 0.4, 1.3} {
				what := fmt.Sprint(name, " at ", linear)
				inRange := builtin.InRange(linear)
				if link.Name() == "sqrt" && linear <= 0 && own.InRange(linear) {
					continue // ownLink hides InRange too
				}
				if own.InRange(linear) != inRange || math.IsNaN(evaluate(builtin, y[0], linear)[0]) == inRange {
					t.Errorf("%s: the answers differ on whether it is in range", what)
				}
				for _, response := range y {
					if inRange {
						check.Close(t, what, evaluate(own, response, linear), evaluate(builtin, response, linear), 1e-7)
					}
				}
			}
		}
	})
}

func TestSumsAgreeWithTheMethods(t *testing.T) {
	eachModel(func(name string, family fit.Family, link fit.Link, y []float64) {
		const mean = 0.3
		weights := []float64{2.6, 8, 3, 0, 1}[:len(y)]
		prior := []float64{2.6, 16, 9, 0, 1}[:len(y)]
		linear := slices.Repeat([]float64{link.Linear(mean)}, len(y))
		dispersion := 1.7
		if family.FixedDispersion() {
			dispersion = 1
		}
		var likelihood, deviance, pearson float64
		for i, v := range y {
			if prior[i] > 0 {
				likelihood += prior[i] / weights[i] * family.LogLikelihood(v, mean, weights[i], dispersion)
				deviance += prior[i] * family.Deviance(v, mean)
				pearson += prior[i] * (v - mean) * (v - mean) / family.Variance(mean)
			}
		}
		for _, m := range []glm.Model{glm.New(family, link), glm.New(ownFamily{family}, link)} {
			var r glm.Rows
			got := []float64{
				m.LogLikelihood(&r, y, linear, prior, weights, dispersion),
				m.DevianceAt(&r, y, mean, prior),
				m.Evaluate(&r, y, linear, prior),
			}
			got = append(got, r.Pearson(), r.Mean[0], glm.Mean(link, linear[0]))
			check.Close(t, name, got, []float64{likelihood, deviance, deviance, pearson, mean, mean}, 1e-12)
		}
	})
}

func TestStartsAgreeWithTheMethods(t *testing.T) {
	eachModel(func(name string, family fit.Family, link fit.Link, y []float64) {
		weights := slices.Repeat([]float64{3}, len(y))
		m := glm.New(family, link)
		got := make([]float64, len(y))
		m.StartingMeans(got, y, weights)
		m.Linear(got, got)
		for i, v := range y {
			check.Close(t, name, got[i:i+1], []float64{link.Linear(family.Start(v, 3))}, 1e-14)
		}
	})
}

func TestAClampedMeanIsNotTakenAtItsWord(t *testing.T) {
	want := evaluate(glm.New(fit.Binomial{}, fit.Probit{}), 0, 20)
	embedded := evaluate(glm.New(struct{ fit.Binomial }{}, fit.Probit{}), 0, 20)
	check.CloseRatio(t, "an embedded binomial", embedded, want, 0)

	unknown := glm.New(fit.Binomial{}, ownLink{fit.Probit{}})
	if deviance := evaluate(unknown, 0, 20)[0]; !math.IsNaN(deviance) {
		t.Errorf("a failure at a clamped probability has the deviance %v", deviance)
	}
	check.Close(t, "a success there", evaluate(unknown, 1, 20)[:1], []float64{0}, 1e-14)
}

func TestMeansReachTheEndsOfTheRange(t *testing.T) {
	for _, link := range []fit.Link{fit.Log{}, fit.Logit{}, fit.Probit{}, fit.CLogLog{}} {
		check.Close(t, link.Name(), []float64{glm.Mean(link, math.Inf(-1))}, []float64{0}, 0)
	}
	for name, family := range families {
		for _, mean := range []float64{-0.5, 0, 0.5, 1, 1.5} {
			want := name == "gaussian" || mean >= 0 && (name != "binomial" || mean <= 1)
			if glm.MeanInRange(family, mean) != want || glm.MeanInRange(ownFamily{family}, mean) != want {
				t.Errorf("%s: whether %v is in range should be %v", name, mean, want)
			}
		}
	}
}

func TestEvaluateDoesNotAllocate(t *testing.T) {
	var r glm.Rows
	y, linear := []float64{0.5, 1}, []float64{-0.2, -1}
	for _, family := range families {
		m := glm.New(family, fit.Log{})
		check.NoAllocations(t, func() { m.Evaluate(&r, y, linear, nil) })
	}
}

func BenchmarkEvaluate(b *testing.B) {
	const n = 1024
	y, linear := make([]float64, n), make([]float64, n)
	for i := range n {
		y[i] = float64(i * i % 7 % 2)
		linear[i] = math.Sin(float64(i * i))
	}
	for _, name := range []string{"binomial", "poisson", "negative-binomial", "tweedie"} {
		b.Run(name, func(b *testing.B) {
			m := glm.New(families[name], families[name].DefaultLink())
			var r glm.Rows
			for b.Loop() {
				m.Evaluate(&r, y, linear, nil)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/n, "ns/row")
		})
	}
}
