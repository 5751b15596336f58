//go:build !purego

package doubled

import "github.com/termwise/termwise/internal/machine/simd"

func addScaled(hi, lo []float64, a Number, xHi, xLo []float64) {
	if simd.AVX2 {
		addScaledAVX2(hi, lo, a.Hi, a.Lo, xHi, xLo)
		return
	}
	n := len(xHi)
	even := n - n%2
	if even > 0 {
		addScaledSSE2(hi[:even], lo, a.Hi, a.Lo, xHi, xLo)
	}
	addScaledGo(hi[even:], lo[even:], a, xHi[even:], span(xLo, even, n))
}

func dot(xHi, xLo, yHi, yLo []float64) Number {
	if simd.AVX2 {
		return Sum(dotAVX2(xHi, xLo, yHi, yLo))
	}
	n := len(xHi)
	even := n - n%2
	last := dotGo(xHi[even:], span(xLo, even, n), yHi[even:], span(yLo, even, n))
	if even == 0 {
		return last
	}
	return Sum(dotSSE2(xHi[:even], xLo, yHi, yLo)).Plus(last)
}

func addSparseProduct(v Vector, starts, columns []int32, values, z []float64, width int) {
	if !simd.AVX2 {
		addSparseProductGo(v, starts, columns, values, z, width)
		return
	}
	rows := len(starts) - 1
	v.Lo = v.Lo[:v.Len()]
	if width <= 0 || width%Lanes != 0 || !addSparseProductAVX2(&v, starts, columns, values[:len(columns)], z[:rows*width], width) {
		panic("doubled: a sparse cell is out of range")
	}
}

func addOuterProducts(diagonal Vector, lower []Vector, starts, columns []int32, values []float64, tooMany int) int {
	if !simd.AVX2 {
		return addOuterProductsGo(diagonal, lower, starts, columns, values, tooMany)
	}
	diagonal.Lo = diagonal.Lo[:diagonal.Len()]
	return addOuterProductsAVX2(&diagonal, lower, starts, columns, values, tooMany)
}

//go:noescape
func addOuterProductsAVX2(diagonal *Vector, lower []Vector, starts, columns []int32, values []float64, tooMany int) int

//go:noescape
func addSparseProductAVX2(v *Vector, starts, columns []int32, values, z []float64, width int) (ok bool)

//go:noescape
func addScaledAVX2(hi, lo []float64, aHi, aLo float64, xHi, xLo []float64)

//go:noescape
func dotAVX2(xHi, xLo, yHi, yLo []float64) (hi, lo float64)

//go:noescape
func addScaledSSE2(hi, lo []float64, aHi, aLo float64, xHi, xLo []float64)

//go:noescape
func dotSSE2(xHi, xLo, yHi, yLo []float64) (hi, lo float64)
