package mixed_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/term"
)

var (
	sweepFolder = flag.String("sweep", "", "write the sweep's problems to this folder, for testdata/sweep.R")
	sweepSize   = flag.Int("problems", 100, "the number of problems to try, up to the 700 that are recorded")
)

// problem is a random mixed model with its data.
type problem struct {
	formula string
	method  string // REML, ML, binomial or poisson
	columns map[string][]float64
}

// The formulas read the same in lme4, where g and h are factors.
var sweepFormulas = []string{
	"y ~ x + (1 | g)",
	"y ~ x + (x | g)",
	"y ~ x + z + (x | g)",
	"y ~ x + (x || g)",
	"y ~ x + (1 | g) + (1 | h)",
	"y ~ x + (1 | g/h)",
	"y ~ x + (x | g) + (1 | h)",
	"y ~ x + z + (x + z | g)",
	"y ~ z + (0 + x | g) + (z | h)",
}

// newProblem draws unbalanced groups, predictors of any scale and origin, and
// effects whose variances are often zero, tiny or huge and whose correlation is near 1.
func newProblem(seed int) problem {
	rng := rand.New(rand.NewPCG(uint64(seed), 17))
	pick := func(values ...float64) float64 { return values[rng.IntN(len(values))] }
	p := problem{
		formula: sweepFormulas[seed%len(sweepFormulas)],
		method:  []string{"REML", "ML", "REML", "binomial", "REML", "ML", "poisson"}[seed%7],
		columns: make(map[string][]float64),
	}
	isLinear := strings.HasSuffix(p.method, "ML")
	stdDev := func() float64 {
		if isLinear {
			return pick(0, 0.03, 0.3, 1, 3, 100)
		}
		return pick(0, 0.03, 0.3, 1)
	}
	groups, others := 4+rng.IntN(20), 3+rng.IntN(5)
	intercepts, slopes, otherIntercepts := stdDev(), stdDev(), stdDev()
	correlation := pick(0, 0.9, -0.999, 1)
	scale, origin := pick(1e-4, 1, 1, 1e4), pick(0, 0, 3, 100)
	otherEffects := make([]float64, others)
	for h := range otherEffects {
		otherEffects[h] = otherIntercepts * rng.NormFloat64()
	}
	for g := range groups {
		first := rng.NormFloat64()
		second := correlation*first + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
		size := int(pick(1, 2, 3, 5, 10, 25))
		if g == 0 {
			size = 3 * groups // more rows than any term has effects
		}
		for range size {
			x, z, h := rng.NormFloat64(), rng.NormFloat64(), rng.IntN(others)
			linear := 0.3*x + intercepts*first + slopes*second*x + otherEffects[h]
			weight := 1.0
			if isLinear && seed%5 == 0 {
				weight = math.Exp(rng.NormFloat64())
			}
			row := map[string]float64{
				"y": drawResponse(rng, p.method, linear, weight),
				"x": scale * (x + origin),
				"z": z,
				"g": float64(g),
				"h": float64(h),
				"w": weight,
			}
			for name, value := range row {
				p.columns[name] = append(p.columns[name], value)
			}
		}
	}
	return p
}

func drawResponse(rng *rand.Rand, method string, linear, weight float64) (y float64) {
	switch method {
	case "binomial":
		if rng.Float64() < 1/(1+math.Exp(-linear)) {
			y = 1
		}
	case "poisson":
		for time := rng.ExpFloat64(); time < math.Exp(linear); time += rng.ExpFloat64() {
			y++
		}
	default:
		y = linear + rng.NormFloat64()/math.Sqrt(weight)
	}
	return y
}

var problemColumns = []string{"y", "x", "z", "g", "h", "w"}

func (p problem) fit() (*mixed.Model, error) {
	var columns []frame.Column
	for _, name := range problemColumns {
		columns = append(columns, frame.Floats(name, p.columns[name]))
	}
	data, f := check.Must(frame.New(columns...)), check.Must(mixed.Parse(p.formula))
	weights := fit.Weights(term.Var("w"))
	switch p.method {
	case "REML":
		return mixed.Linear(f, data, weights)
	case "ML":
		return mixed.Linear(f, data, weights, mixed.ML())
	case "binomial":
		return mixed.GLM(f, data, fit.Binomial{})
	}
	return mixed.GLM(f, data, fit.Poisson{})
}

// write saves the problem for R: a line each for the formula and the method, and then CSV.
func (p problem) write(path string) error {
	lines := []string{p.formula, p.method, strings.Join(problemColumns, ",")}
	for i := range p.columns["y"] {
		var cells []string
		for _, name := range problemColumns {
			cells = append(cells, fmt.Sprint(p.columns[name][i]))
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	return os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o666)
}

func TestCriterionIsNeverWorseThanLme4s(t *testing.T) {
	if *sweepFolder != "" {
		for seed := range *sweepSize {
			if err := newProblem(seed).write(filepath.Join(*sweepFolder, fmt.Sprintf("%04d.txt", seed))); err != nil {
				t.Fatal(err)
			}
		}
		t.Skip("the problems are written")
	}
	// A criterion is null where lme4 gave an error.
	var recorded []*float64
	if err := json.Unmarshal(check.Must(os.ReadFile("testdata/sweep.json")), &recorded); err != nil {
		t.Fatal(err)
	}
	var singular, better, doubtful int
	for seed, want := range recorded[:*sweepSize] {
		p := newProblem(seed)
		m, err := p.fit()
		if err != nil || !m.Converged() {
			t.Errorf("problem %d, %s by %s, did not converge: %v", seed, p.formula, p.method, err)
			continue
		}
		got := -2 * m.LogLikelihood()
		if want != nil && got > *want+1e-6 {
			t.Errorf("problem %d, %s by %s: the criterion is %.8f, and lme4 has %.8f", seed, p.formula, p.method, got, *want)
		}
		if want == nil || got < *want-1e-3 {
			better++
		}
		if slices.ContainsFunc(m.Warnings(), func(w diag.Warning) bool { return w.Kind == diag.DoubtfulVariance }) {
			doubtful++
		}
		if m.IsSingular() {
			singular++
		}
	}
	t.Logf("of %d fits, %d are singular and %d are better than lme4's by over 0.001", *sweepSize, singular, better)
	if doubtful > *sweepSize/20 {
		t.Errorf("%d fits have a doubtful variance, though nearly all are determined", doubtful)
	}
	if singular == 0 || singular == *sweepSize {
		t.Error("the sweep must have both singular fits and others")
	}
}

func TestRescalingAPredictorDoesNotChangeTheFit(t *testing.T) {
	const ratio = 3e7
	for seed := range 18 {
		p := newProblem(seed)
		before := check.Must(p.fit())
		floats.Scale(ratio, p.columns["x"])
		after := check.Must(p.fit())

		logLikelihood, coef, stdErr := after.LogLikelihood(), after.Coef(), after.StdErr()
		if j := slices.Index(after.Names(), "x"); j >= 0 {
			coef[j] *= ratio
			stdErr[j] *= ratio
			if after.IsREML() { // which has the determinant of XᵀV⁻¹X
				logLikelihood += math.Log(ratio)
			}
		}
		what := fmt.Sprintf("problem %d: ", seed)
		check.Close(t, what+"log-likelihood", []float64{logLikelihood}, []float64{before.LogLikelihood()}, 1e-9)
		check.Close(t, what+"coefficients", coef, before.Coef(), 1e-5)
		check.CloseRatio(t, what+"standard errors", stdErr, before.StdErr(), 1e-4)
	}
}

// Here the best optimum has huge intercepts and slopes that cancel, so that the
// criterion has much more rounding error than its size suggests.
func TestSearchSettlesAmidRoundingError(t *testing.T) {
	if !check.Must(newProblem(390).fit()).Converged() {
		t.Error("the search did not converge")
	}
}

// Here the best optimum has a huge variance of slopes, and the way to it passes
// points whose modes are far apart. lme4 finds it only when started beside it:
//
//	d$x <- 7400 * d$x
//	glmer(..., start = list(theta = c(1, 0.38, 0.07, 0.15), fixef = c(-74, 0.15)))
func TestSearchReachesAFarOptimum(t *testing.T) {
	m := check.Must(newProblem(188).fit())
	if !m.Converged() {
		t.Error("the search did not converge")
	}
	check.Close(t, "criterion", []float64{-2 * m.LogLikelihood()}, []float64{1465.63596449}, 1e-9)
	check.Close(t, "coefficients", m.Coef(), []float64{-74.3411719, 0.1495721}, 1e-5)
}
