package fit_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

var hardSeeds = flag.Uint64("hardseeds", 6, "how many hard problems to fit for each family and link")

// A pairing is a family and a link, with a range of linear predictors to draw from.
type pairing struct {
	family    fit.Family
	link      fit.Link
	low, high float64 // an end at 0 or 1 is the edge of the range
	concave   bool
}

var pairings = []pairing{
	{fit.Binomial{}, fit.Logit{}, -6, 6, true},
	{fit.Binomial{}, fit.Probit{}, -3, 3, true},
	{fit.Binomial{}, fit.CLogLog{}, -6, 1.5, true},
	{fit.Binomial{}, fit.Log{}, -4, 0, true},
	{fit.Binomial{}, fit.Identity{}, 0, 1, true},
	{fit.Poisson{}, fit.Log{}, -3, 9, true},
	{fit.Poisson{}, fit.Identity{}, 0, 6, true},
	{fit.Poisson{}, fit.Sqrt{}, 0, 3, true},
	{fit.Gamma{}, fit.Log{}, -8, 8, true},
	{fit.Gamma{}, fit.Inverse{}, 0, 50, true},
	{fit.InverseGaussian{}, fit.InverseSquare{}, 0, 50, true},
	{fit.NegativeBinomial{Theta: 0.7}, fit.Log{}, -3, 9, true},
	{fit.Tweedie{Power: 1.6}, fit.Log{}, -4, 8, true},
	{fit.Gaussian{}, fit.Log{}, -2, 4, false},
	{fit.Gaussian{}, fit.Inverse{}, 0, 3, false},
	{fit.Poisson{}, fit.Inverse{}, 0, 3, false},
	{fit.Gamma{}, fit.Identity{}, 0, 50, false},
	{fit.InverseGaussian{}, fit.Log{}, -3, 3, false},
	{fit.NegativeBinomial{Theta: 2}, fit.Identity{}, 0, 9, false},
	{fit.NegativeBinomial{}, fit.Log{}, -2, 5, false},
	{fit.NegativeBinomial{}, fit.Sqrt{}, 0, 5, false},
	{fit.InverseGaussian{}, fit.Inverse{}, 0, 3, true},
}

func (p pairing) String() string { return fmt.Sprint(p.family.Name(), p.family, " ", p.link.Name()) }

// distanceToEdge returns how far inside its range a linear predictor is, and
// the direction that leads inwards.
func (p pairing) distanceToEdge(linear float64) (distance, inwards float64) {
	switch {
	case p.high == 0, p.high == 1 && linear > 0.5:
		return p.high - linear, -1
	case p.low == 0:
		return linear, 1
	}
	return math.Inf(1), 0
}

// textbookScore returns (y - mean)·slope/variance.
// It shares no code with the kernels, and avoids the links' clamps.
func textbookScore(family fit.Family, link fit.Link, y, linear float64) float64 {
	mean, slope := link.Mean(linear)
	var gain, loss float64 // the scores of a success and, negated, of a failure
	switch link.(type) {
	case fit.Logit:
		gain, loss = 1/(1+math.Exp(linear)), 1/(1+math.Exp(-linear))
	case fit.Probit:
		gain, loss = normalHazard(-linear), normalHazard(linear)
	case fit.CLogLog:
		loss = math.Exp(min(max(linear, -700), 700))
		gain = loss / math.Expm1(loss)
	case fit.Log:
		mean = math.Exp(min(max(linear, -200), 200))
		slope = mean
	}
	if gain+loss > 0 {
		return y*gain - (1-y)*loss
	}
	return (y - mean) * slope / family.Variance(mean)
}

func normalHazard(x float64) float64 {
	if x > 30 {
		return x + 1/x - 2/math.Pow(x, 3) + 10/math.Pow(x, 5)
	}
	return distuv.UnitNormal.Prob(x) / distuv.UnitNormal.CDF(-x)
}

// A hardProblem is rows for the formula y ~ 0 + a + b + x + offset(o), or the
// same with an intercept in place of the indicator a.
type hardProblem struct {
	pairing
	intercept bool
	rows      [][]float64 // of the design
	y         []float64
	offset    []float64
	weight    []float64
	coef      []float64 // from which the responses were drawn
}

// newHardProblem draws heavy-tailed predictors and responses, with means that
// come near the edge of their range, and sometimes a far outlier.
func newHardProblem(p pairing, random *rand.Rand) *hardProblem {
	h := &hardProblem{pairing: p, intercept: random.IntN(2) == 0}
	heavy := random.IntN(2) == 0
	offsetSize := float64(random.IntN(2))
	h.coef = []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	var linear []float64
	for i := range 8 + random.IntN(60) {
		row := []float64{float64(1 - i%2), float64(i % 2), random.NormFloat64()}
		if heavy {
			row[2] /= random.Float64()
		}
		h.rows = append(h.rows, row)
		h.offset = append(h.offset, offsetSize*random.NormFloat64())
		linear = append(linear, floats.Dot(row, h.coef)+h.offset[i])
	}

	// Stretch the linear predictors over the range, all but a margin.
	margin := (p.high - p.low) * math.Pow(10, -0.5-3*random.Float64())
	stretch := (p.high - p.low - 2*margin) / (floats.Max(linear) - floats.Min(linear))
	shift := p.low + margin - stretch*floats.Min(linear)
	floats.Scale(stretch, h.coef)
	floats.Scale(stretch, h.offset)
	floats.AddConst(shift, h.coef[:2])
	if h.intercept {
		h.coef[1] -= h.coef[0]
		for _, row := range h.rows {
			row[0] = 1
		}
	}

	trials := []float64{1, 1, 5, 1000}[random.IntN(4)]
	for i := range h.rows {
		mean, _ := p.link.Mean(h.linear(i, h.coef))
		y, weight := drawResponse(p.family, mean, trials, random)
		h.y = append(h.y, y)
		h.weight = append(h.weight, weight)
	}
	if p.low < 0 && p.high > 0 && random.IntN(2) == 0 {
		h.addOutlier(random)
	}
	return h
}

func drawResponse(family fit.Family, mean, trials float64, random *rand.Rand) (y, weight float64) {
	wild := math.Exp(3 * random.Float64() * random.NormFloat64())
	switch family.(type) {
	case fit.Binomial:
		return distuv.Binomial{N: trials, P: mean, Src: random}.Rand() / trials, trials
	case fit.Poisson, fit.NegativeBinomial, fit.Tweedie:
		return distuv.Poisson{Lambda: mean * wild, Src: random}.Rand(), 1
	case fit.Gaussian:
		return mean + wild*random.NormFloat64(), 1
	}
	return mean * wild, 1
}

// addOutlier adds a row far out on x, whose response contradicts the others.
func (h *hardProblem) addOutlier(random *rand.Rand) {
	linear := -10 - 20*random.Float64()
	y := 1.0
	switch h.family.(type) {
	case fit.Binomial, fit.Poisson:
		linear *= 5
	case fit.Gamma, fit.NegativeBinomial, fit.Tweedie:
		linear = -linear
	}
	h.addRow([]float64{1, 0, (linear - h.coef[0]) / h.coef[2]}, y, 0, 1)
}

func (h *hardProblem) addRow(row []float64, y, offset, weight float64) {
	h.rows = append(h.rows, row)
	h.y = append(h.y, y)
	h.offset = append(h.offset, offset)
	h.weight = append(h.weight, weight)
}

func (h *hardProblem) linear(i int, coef []float64) float64 {
	return floats.Dot(h.rows[i], coef) + h.offset[i]
}

// score returns the score at some coefficients, and how near zero it can be
// asked to be: a millionth of its terms, and what rounding does to them.
func (h *hardProblem) score(family fit.Family, coef []float64) (score, slack []float64) {
	score = make([]float64, len(coef))
	slack = slices.Repeat([]float64{1e-8}, len(coef))
	for i, row := range h.rows {
		linear := h.linear(i, coef)
		rounding := 1e-15 * floats.Norm(row, 2) * floats.Norm(coef, 2)
		own := textbookScore(family, h.link, h.y[i], linear)
		_, inwards := h.distanceToEdge(linear)
		nudged := textbookScore(family, h.link, h.y[i], linear+math.Copysign(rounding, inwards))
		for j, x := range row {
			score[j] += h.weight[i] * own * x
			slack[j] += h.weight[i] * (1e-6*math.Abs(own) + math.Abs(nudged-own)) * math.Abs(x)
		}
	}
	return score, slack
}

// plantMaximum adds three rows that cancel the score at h.coef. If the
// likelihood is concave, those coefficients are then its maximum.
func (h *hardProblem) plantMaximum() {
	score, _ := h.score(h.family, h.coef)
	anchors := mat.NewDense(3, 3, slices.Concat(h.rows[:3]...))
	var pulls mat.VecDense
	check.Must(0, pulls.SolveVec(anchors.T(), mat.NewVecDense(3, score)))
	for i := range 3 {
		linear := h.linear(i, h.coef)
		mean, _ := h.link.Mean(linear)
		above := 2 * mean
		if h.family == (fit.Binomial{}) {
			above = (1 + mean) / 2
		}
		for _, y := range []float64{mean / 2, above} {
			own := textbookScore(h.family, h.link, y, linear)
			if weight := -pulls.AtVec(i) / own; weight > 0 {
				h.addRow(h.rows[i], y, h.offset[i], weight)
			}
		}
	}
}

func (h *hardProblem) fit(family fit.Family) (*fit.Regression, error) {
	if h.intercept {
		return h.fitFormula("y ~ b + x", family)
	}
	return h.fitFormula("y ~ 0 + a + b + x", family)
}

// fitFormula adds any offset to a formula, and fits it.
func (h *hardProblem) fitFormula(formula string, family fit.Family) (*fit.Regression, error) {
	columns := []frame.Column{frame.Floats("y", h.y), frame.Floats("o", h.offset), frame.Floats("w", h.weight)}
	design := mat.NewDense(len(h.rows), 3, slices.Concat(h.rows...))
	for j, name := range []string{"a", "b", "x"} {
		columns = append(columns, frame.Floats(name, mat.Col(nil, j, design)))
	}
	if h.offset[0] != 0 {
		formula += " + offset(o)"
	}
	return fit.GLM(parse(formula), check.Must(frame.New(columns...)), family, fit.WithLink(h.link), weights("w"))
}

func eachHardProblem(t *testing.T, test func(t *testing.T, seed uint64, h *hardProblem)) {
	for k, p := range pairings {
		t.Run(p.String(), func(t *testing.T) {
			for seed := range *hardSeeds {
				test(t, seed, newHardProblem(p, rand.New(rand.NewPCG(seed, uint64(k)))))
			}
		})
	}
}

// opaqueFamily hides that a family is built in, so that it is fitted through its methods.
type opaqueFamily struct{ fit.Family }

func (f opaqueFamily) HasTrials() bool { return f.Family == fit.Binomial{} }

func TestEveryInteriorMaximumIsReached(t *testing.T) {
	eachHardProblem(t, func(t *testing.T, seed uint64, h *hardProblem) {
		if !h.concave {
			return
		}
		h.plantMaximum()
		for _, family := range []fit.Family{h.family, opaqueFamily{h.family}} {
			what := fmt.Sprintf("seed %d, %T", seed, family)
			m, err := h.fit(family)
			if err != nil {
				t.Errorf("%s: %v", what, err)
			} else if !m.Converged() {
				t.Errorf("%s: %v", what, m.Warnings())
			} else {
				check.Close(t, what, m.Coef(), h.coef, 1e-6)
			}
		}
	})
}

func TestAConvergedFitHasAZeroScore(t *testing.T) {
	eachHardProblem(t, func(t *testing.T, seed uint64, h *hardProblem) {
		m, err := h.fit(h.family)
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			return
		}
		score, slack := h.score(m.Family(), m.Coef())
		said := fmt.Sprint(m.Warnings())
		switch {
		case m.Converged():
		case slices.Contains(warningKinds(m.Warnings()), diag.Separation):
			return // which TestSeparationIsReportedJustWhenItExists judges
		case !h.concave && slices.Contains(warningKinds(m.Warnings()), diag.NotConverged):
			return
		case strings.Contains(said, "edge") && h.family == fit.InverseGaussian{}:
			return // no response holds this family back from an infinite mean, so it has no barrier to follow
		case strings.Contains(said, "edge"):
			score = h.lessEdgeForces(m.Coef(), score)
		default:
			t.Errorf("seed %d: %s", seed, said)
			return
		}
		for j := range score {
			if !(math.Abs(score[j]) <= slack[j]) {
				t.Errorf("seed %d: the score is %v, beyond %v, with the warnings %s", seed, score, slack, said)
				return
			}
		}
	})
}

// lessEdgeForces returns the least that is left of a score when up to three
// rows on the edge push back. At the best point in range, that is zero.
func (h *hardProblem) lessEdgeForces(coef, score []float64) []float64 {
	var normals [][]float64
	for i, row := range h.rows {
		if distance, inwards := h.distanceToEdge(h.linear(i, coef)); distance < 1e-4 {
			normals = append(normals, floats.ScaleTo(make([]float64, 3), -inwards, row))
		}
	}
	least := score
	var try func(chosen []float64, from int)
	try = func(chosen []float64, from int) {
		if len(chosen) > 0 {
			columns := mat.NewDense(len(chosen)/3, 3, chosen).T()
			var forces, pushed mat.VecDense
			if forces.SolveVec(columns, mat.NewVecDense(3, score)) == nil && mat.Min(&forces) >= 0 {
				pushed.MulVec(columns, &forces)
				if left := floats.SubTo(make([]float64, 3), score, pushed.RawVector().Data); floats.Norm(left, 2) < floats.Norm(least, 2) {
					least = left
				}
			}
		}
		for k := from; k < len(normals) && len(chosen) < 9; k++ {
			try(slices.Concat(chosen, normals[k]), k+1)
		}
	}
	try(nil, 0)
	return least
}

// A factor of many levels takes the route of sparse cross-products.
func TestFitsWithManyLevelsHaveAZeroScore(t *testing.T) {
	const levels, rows = 80, 2400
	for _, p := range []pairing{
		{family: fit.Binomial{}, link: fit.Log{}, low: -1.3, high: -0.7},
		{family: fit.Gaussian{}, link: fit.Log{}, low: 2, high: 4},
		{family: fit.Gamma{}, link: fit.Inverse{}, low: 0.1, high: 5},
		{family: fit.NegativeBinomial{}, link: fit.Log{}, low: 1, high: 5},
	} {
		random := rand.New(rand.NewPCG(8, 9))
		var xs, ys, ws []float64
		var groups []int
		for i := range rows {
			x := random.Float64()
			mean, _ := p.link.Mean(p.low + x*(p.high-p.low))
			y, weight := drawResponse(p.family, mean, 3, random)
			xs = append(xs, x)
			ys = append(ys, y)
			ws = append(ws, weight)
			groups = append(groups, i%levels)
		}
		data := check.Must(frame.New(frame.Floats("x", xs), frame.Floats("y", ys), frame.Floats("w", ws), frame.Ints("g", groups)))
		m := check.Must(fit.GLM(parse("y ~ 0 + C(g) + x"), data, p.family, fit.WithLink(p.link), weights("w")))
		coef := m.Coef()
		score, size := make([]float64, levels+1), make([]float64, levels+1)
		for i, g := range groups {
			own := textbookScore(m.Family(), p.link, ys[i], coef[g]+coef[levels]*xs[i])
			score[g] += own
			size[g] += math.Abs(own)
			score[levels] += own * xs[i]
			size[levels] += math.Abs(own)
		}
		floats.Div(score, size)
		check.Close(t, fmt.Sprint(p, m.Warnings()), score, make([]float64, levels+1), 1e-9)
	}
}
