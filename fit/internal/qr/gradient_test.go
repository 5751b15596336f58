package qr

import (
	"math/big"
	"testing"

	"gonum.org/v1/gonum/floats"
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
	const n, cut = blockRows + 41, 19
	rng := newRand()
	for _, p := range []int{0, 1, 6} {
		x, y, offset, scale := normals(rng, n*p), normals(rng, n), normals(rng, n), normals(rng, n)
		weight := floats.MulTo(make([]float64, n), scale, scale)
		tri := New(p)
		tri.Add(x, floats.SubTo(make([]float64, n), y, offset), scale)
		coef := tri.Solve(firstColumns(p)).Coef

		g, rest := NewGradient(p), NewGradient(p)
		g.Add(x, y[:cut], offset, weight, coef)
		rest.Add(x[cut*p:], y[cut:], offset[cut:], weight[cut:], coef)
		g.Merge(rest)

		// The sums are near 1e-14: plain arithmetic would get no digit right.
		sum, rss := exactGradient(x, y, offset, weight, coef)
		checkClose(t, "Sum", g.Sum(), sum, 1e-27)
		checkClose(t, "RSS", []float64{g.RSS()}, []float64{rss}, 0)
	}
}

// A polynomial of degree p-1 is orthogonal to the pth difference operator, so
// adding any multiple of that to y leaves the coefficients as they are.
func TestRefinementRecoversExactCoefficients(t *testing.T) {
	const n, p = 33, 8
	x, y := powers(n, p, 0, n-1), make([]float64, n)
	for i := range y {
		y[i] = floats.Sum(x[i*p:][:p])
	}
	for i, d := range []float64{1, -8, 28, -56, 70, -56, 28, -8, 1} {
		y[10+i] += 1e6 * d
	}
	s := triangleOf(p, x, y).Solve(firstColumns(p))
	coef := s.Coef
	if floats.EqualApprox(coef, ones[:p], 1e-10) {
		t.Fatal("the problem is too easy to test refinement")
	}
	for range 2 {
		g := NewGradient(p)
		g.Add(x, y, nil, nil, coef)
		floats.Add(coef, s.SolveNormal(g.Sum()))
	}
	checkClose(t, "coefficients", coef, ones[:p], 1e-15)
}
