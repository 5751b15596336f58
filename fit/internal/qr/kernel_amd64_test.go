//go:build !purego

package qr

import (
	"fmt"
	"slices"
	"testing"
)

func TestAssemblyMatchesPortable(t *testing.T) {
	if !useAVX2 {
		t.Skip("the processor lacks AVX2 or FMA")
	}
	defer func() { useAVX2 = true }()
	rng := newRand()
	for _, p := range []int{0, 1, 2, 3, 4, 5, 6, 7, 36, groupCols + 2*tileCols + 1} {
		for _, n := range []int{0, 1, 6, unroll + 1, blockRows + 45} {
			x, y, w, coef := normals(rng, n*p), normals(rng, n), normals(rng, n), normals(rng, p)
			run := func(assembly bool) []float64 {
				useAVX2 = assembly
				tri := New(p)
				tri.Add(x, y, w)
				tri.Merge(triangleOf(p, x, y))
				columns := firstColumns(p)
				slices.Reverse(columns)
				s := tri.Solve(columns)
				g := NewGradient(p)
				g.Add(x, y, w, w, coef)
				all := make([]float64, n)
				MulVec(all, x, coef)
				for _, d := range append(g.sum, g.rss) {
					all = append(all, d.hi, d.lo)
				}
				return slices.Concat(all, tri.Data(), s.Coef, s.InverseR(), s.SolveNormal(s.Effects))
			}
			checkSameBits(t, fmt.Sprintf("%dx%d", n, p), run(true), run(false))
		}
	}
}
