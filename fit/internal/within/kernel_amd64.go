//go:build !purego

package within

import "github.com/termwise/termwise/internal/machine/simd"

// A Quad is one AVX register. The assembly reads a vector of ones as a single 1 with
// a step of zero. It checks the codes, and every other bound is checked here.

var one = 1.0

// stepping returns the first of n values, and the bytes from one to the next.
func stepping(values []float64, n int) (first *float64, step int) {
	if len(values) == 0 || n == 0 {
		return &one, 0
	}
	return &values[:n][0], 8
}

const badCode = "within: a group's code is out of range"

func gather(dst, table []Quad, codes []int32, values []float64) {
	if !simd.AVX2 {
		gatherGo(dst, table, codes, values)
		return
	}
	first, step := stepping(values, len(codes))
	if !gatherAVX2(dst[:len(codes)], table, codes, first, step) {
		panic(badCode)
	}
}

func scatter(table, x []Quad, codes []int32, values []float64) {
	if !simd.AVX2 {
		scatterGo(table, x, codes, values)
		return
	}
	first, step := stepping(values, len(codes))
	if !scatterAVX2(x[:len(codes)], table, codes, first, step) {
		panic(badCode)
	}
}

func fitIntercepts(r *run) {
	if !simd.AVX2 {
		fitInterceptsGo(r)
		return
	}
	groups := len(r.effects)
	rows := r.rows[:r.starts[groups]-r.starts[0]]
	first, step := stepping(r.weights, len(rows))
	fitInterceptsAVX2(rows, r.effects, r.starts, r.whiteners[:groups], first, step)
}

//go:noescape
func gatherAVX2(rows, table []Quad, codes []int32, values *float64, step int) (ok bool)

//go:noescape
func scatterAVX2(rows, table []Quad, codes []int32, values *float64, step int) (ok bool)

//go:noescape
func fitInterceptsAVX2(rows, effects []Quad, starts []int32, whiteners []float64, weights *float64, step int)
