package cross

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/qr"
)

// exactGradient computes XᵀWr and rᵀWr with enough bits to round only once.
func exactGradient(x, y, offset, weight, coef []float64) (sum []float64, rss float64) {
	exact := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(1000) }
	times := func(a *big.Float, v float64) *big.Float { return new(big.Float).Mul(a, exact(v)) }
	p := len(coef)
	sums := make([]big.Float, p)
	var squares big.Float
	for i := range y {
		r := exact(y[i])
		r.Sub(r, exact(offset[i]))
		for j, c := range coef {
			r.Sub(r, times(exact(c), x[i*p+j]))
		}
		wr := times(r, weight[i])
		for j := range sums {
			sums[j].Add(&sums[j], times(wr, x[i*p+j]))
		}
		squares.Add(&squares, r.Mul(r, wr))
	}
	sum = make([]float64, p)
	for j := range sums {
		sum[j], _ = sums[j].Float64()
	}
	rss, _ = squares.Float64()
	return sum, rss
}

func TestGradientAtSolution(t *testing.T) {
	const n, cut = 600, 19
	rng := rand.New(rand.NewPCG(1, 1))
	for _, columns := range [][]column{nil, {numbers(normals(rng, n))}, withFactor(rng, n, 7, normals(rng, n))} {
		for _, sparse := range []bool{false, true} {
			p := problem{columns: columns, y: normals(rng, n), scale: normals(rng, n)}
			offset := normals(rng, n)
			weight := floats.MulTo(make([]float64, n), p.scale, p.scale)
			x := p.rowMajor()
			triangle := qr.New(len(columns))
			triangle.Add(x, floats.SubTo(make([]float64, n), p.y, offset), p.scale)
			coef := triangle.Solve(firstColumns(len(columns))).Coef

			g, rest := NewGradient(len(columns)), NewGradient(len(columns))
			g.Add(p.rows(0, cut, sparse), p.y[:cut], offset[:cut], weight[:cut], coef)
			rest.Add(p.rows(cut, n, sparse), p.y[cut:], offset[cut:], weight[cut:], coef)
			g.Merge(throughGob(t, rest))

			// The sums are near 1e-14: plain arithmetic would get no digit right.
			sum, rss := exactGradient(x, p.y, offset, weight, coef)
			if !floats.EqualApprox(g.Sum(), sum, 1e-27) || g.RSS() != rss {
				t.Errorf("sparse %v: got %v and %v, want %v and %v", sparse, g.Sum(), g.RSS(), sum, rss)
			}
		}
	}
}

// A polynomial of degree p-1 is orthogonal to the pth difference operator, so
// adding any multiple of that to y leaves the coefficients as they are.
func TestRefinementRecoversExactCoefficients(t *testing.T) {
	const n, p = 33, 8
	x, y := make([]float64, n*p), make([]float64, n)
	for i := range n {
		for j := range p {
			x[i*p+j] = math.Pow(float64(i), float64(j))
			y[i] += x[i*p+j]
		}
	}
	for i, difference := range []float64{1, -8, 28, -56, 70, -56, 28, -8, 1} {
		y[10+i] += 1e6 * difference
	}
	triangle := qr.New(p)
	triangle.Add(x, y, nil)
	s := triangle.Solve(firstColumns(p))
	coef, ones := s.Coef, constant(p, 1)
	if floats.EqualApprox(coef, ones, 1e-10) {
		t.Fatal("the problem is too easy to test refinement")
	}
	for range 2 {
		g := NewGradient(p)
		g.Add(DenseRows(x, n, p), y, nil, nil, coef)
		floats.Add(coef, s.SolveNormal(g.Sum()))
	}
	if !floats.EqualApprox(coef, ones, 1e-15) {
		t.Errorf("the coefficients are %v, not all 1", coef)
	}
}
