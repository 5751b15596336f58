package qr

import (
	"fmt"
	"testing"
)

// benchRows times f on a block of rows, at several widths. A nanosecond per row
// is a millisecond per million rows.
func benchRows(b *testing.B, setup func(p int, x, y []float64) (f func())) {
	const n = 512
	for _, p := range []int{2, 36, 500, 4000} {
		b.Run(fmt.Sprint("p=", p), func(b *testing.B) {
			rng := newRand()
			f := setup(p, normals(rng, n*p), normals(rng, n))
			for b.Loop() {
				f()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/row")
		})
	}
}

func BenchmarkTriangleAdd(b *testing.B) {
	benchRows(b, func(p int, x, y []float64) func() {
		// With no earlier rows, a wide block would reduce to rounding error.
		t := randomTriangle(p)
		return func() { t.Add(x, y, nil) }
	})
}

func BenchmarkSolve(b *testing.B) {
	for _, p := range []int{36, 500, 4000} {
		b.Run(fmt.Sprint("p=", p), func(b *testing.B) {
			t, columns := randomTriangle(p), firstColumns(p)
			for b.Loop() {
				t.Solve(columns)
			}
		})
	}
}

// randomTriangle returns a well-conditioned triangle.
func randomTriangle(p int) *Triangle {
	t, _ := FromData(p, normals(newRand(), (p+1)*(p+2)/2))
	for j := range p + 1 {
		t.r[t.index(j, j)] = 200
	}
	return t
}
