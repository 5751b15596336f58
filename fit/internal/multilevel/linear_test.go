package multilevel

import (
	"bytes"
	"encoding/gob"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/internal/testkit/check"
)

// randomProblem has weights, an offset, and three crossed groupings of different shapes.
func randomProblem(rng *rand.Rand, n int) (Problem, Rows) {
	p := Problem{Columns: 2, Groupings: []Shape{
		{Groups: 12, Blocks: []int{2}},
		{Groups: 25, Blocks: []int{1}},
		{Groups: 5, Blocks: []int{1, 2}},
	}}
	columns := func(width int) dense.Matrix {
		m := dense.New(n, width)
		for i := range m.Data {
			m.Data[i] = 1
			if i%width > 0 {
				m.Data[i] = 3 + rng.NormFloat64()
			}
		}
		return m
	}
	rows := Rows{X: columns(2)}
	for range n {
		rows.Y = append(rows.Y, rng.NormFloat64())
		rows.Offset = append(rows.Offset, rng.Float64())
		rows.Weights = append(rows.Weights, 0.5+rng.Float64())
	}
	for _, shape := range p.Groupings {
		random := RandomRows{Z: columns(shape.Width())}
		effects := make([]float64, shape.Groups*shape.Width())
		for i := range effects {
			effects[i] = rng.NormFloat64()
		}
		for i := range n {
			group := rng.IntN(shape.Groups)
			random.Codes = append(random.Codes, int32(group))
			rows.Y[i] += dot(random.Z.Row(i), effects[group*shape.Width():])
		}
		rows.Random = append(rows.Random, random)
	}
	return p, rows
}

func (r Rows) slice(start, end int) Rows {
	part := Rows{X: r.X.Slice(start, end, 0, r.X.Cols), Y: r.Y[start:end], Offset: r.Offset[start:end], Weights: r.Weights[start:end]}
	for _, random := range r.Random {
		part.Random = append(part.Random, RandomRows{Codes: random.Codes[start:end], Z: random.Z.Slice(start, end, 0, random.Z.Cols)})
	}
	return part
}

// fitInHalves sends the second half of each pass through its encoding.
func fitInHalves(t *testing.T, p Problem, rows Rows, reml bool) Result {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	n := len(rows.Y)
	l := NewLinear(p, reml)
	for !l.Done() {
		first, second, decoded := l.NewPass(), l.NewPass(), l.NewPass()
		must(first.Add(rows.slice(0, n/2)))
		must(second.Add(rows.slice(n/2, n)))
		var wire bytes.Buffer
		must(gob.NewEncoder(&wire).Encode(second))
		must(gob.NewDecoder(&wire).Decode(decoded))
		must(first.Merge(decoded))
		must(l.Advance(first))
	}
	return l.Result()
}

// marginal computes, from the covariance matrix of all the rows, the
// log-likelihood and the generalized least squares estimate.
func marginal(rows Rows, r Result, reml bool) (logLikelihood float64, coef []float64) {
	n := len(rows.Y)
	v := mat.NewSymDense(n, nil)
	for i := range n {
		v.SetSym(i, i, r.Sigma*r.Sigma/rows.Weights[i])
		for k, random := range rows.Random {
			width := random.Z.Cols
			covariance := mat.NewDense(width, width, r.Groupings[k].Covariance)
			for j := range i + 1 {
				if random.Codes[i] == random.Codes[j] {
					shared := mat.Inner(mat.NewVecDense(width, random.Z.Row(i)), covariance, mat.NewVecDense(width, random.Z.Row(j)))
					v.SetSym(i, j, v.At(i, j)+shared)
				}
			}
		}
	}
	var factor mat.Cholesky
	factor.Factorize(v)
	x := mat.NewDense(n, rows.X.Cols, rows.X.Data)
	y := mat.NewVecDense(n, rows.lessOffset(nil))
	var weighted, information mat.Dense
	var score, beta, residuals, solved mat.VecDense
	_ = factor.SolveTo(&weighted, x)
	information.Mul(x.T(), &weighted)
	score.MulVec(weighted.T(), y)
	_ = beta.SolveVec(&information, &score)
	residuals.MulVec(x, &beta)
	residuals.SubVec(y, &residuals)
	_ = factor.SolveVecTo(&solved, &residuals)
	criterion := factor.LogDet() + mat.Dot(&residuals, &solved) + float64(n)*math.Log(2*math.Pi)
	if reml {
		criterion += math.Log(mat.Det(&information)) - float64(rows.X.Cols)*math.Log(2*math.Pi)
	}
	return -criterion / 2, beta.RawVector().Data
}

func TestLinearFitMaximizesTheMarginalLikelihood(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, reml := range []bool{true, false} {
		p, rows := randomProblem(rng, 120)
		r := fitInHalves(t, p, rows, reml)
		if !r.Converged || r.Imprecise {
			t.Errorf("converged is %v and imprecise is %v", r.Converged, r.Imprecise)
		}
		logLikelihood, coef := marginal(rows, r, reml)
		check.Close(t, "log-likelihood", []float64{r.LogLikelihood}, []float64{logLikelihood}, 1e-11)
		check.Close(t, "coefficients", r.Coef, coef, 1e-9)

		// Stretching any one effect, either way, must not raise the likelihood.
		for k, shape := range p.Groupings {
			width, covariance := shape.Width(), r.Groupings[k].Covariance
			stretch := func(j int, ratio float64) {
				for i := range width {
					covariance[i*width+j] *= ratio
					covariance[j*width+i] *= ratio
				}
			}
			for j := range width {
				for _, ratio := range []float64{0.999, 1.001} {
					stretch(j, ratio)
					if other, _ := marginal(rows, r, reml); other > logLikelihood+1e-9 {
						t.Errorf("grouping %d, effect %d times %v: the log-likelihood rises by %v", k, j, ratio, other-logLikelihood)
					}
					stretch(j, 1/ratio)
				}
			}
		}
	}
}
