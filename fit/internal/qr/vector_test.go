package qr

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestMulVec(t *testing.T) {
	const n = 9
	rng := newRand()
	for p := range 20 {
		// The NaN after the last row must not reach it.
		x, coef := append(normals(rng, n*p), math.NaN()), normals(rng, p)
		got, want := normals(rng, n), make([]float64, n)
		for i := range want {
			want[i] = floats.Dot(x[i*p:][:p], coef)
		}
		MulVec(got, x, coef)
		checkClose(t, "MulVec", got, want, 1e-14)
	}
}
