//go:build !purego

package doubled

import "github.com/termwise/termwise/fit/internal/simd"

// The assembly takes whole registers, and leaves the last few elements to the
// portable kernels.

func addScaled(v Vector, a Number, x Vector) {
	n, whole := x.Len(), 0
	if simd.AVX2 && n >= Lanes {
		whole = n - n%Lanes
		addScaledAVX2(&v, a.Hi, a.Lo, &x, whole)
	}
	if whole < n {
		addScaledGo(v.Slice(whole, n), a, x.Slice(whole, n))
	}
}

func dot(x, y Vector) Number {
	n := x.Len()
	if !simd.AVX2 || n < Lanes {
		return dotGo(x, y)
	}
	whole := n - n%Lanes
	sum := Sum(dotAVX2(&x, &y, whole))
	if whole < n {
		sum = sum.Plus(dotGo(x.Slice(whole, n), y.Slice(whole, n)))
	}
	return sum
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

//go:noescape
func addSparseProductAVX2(v *Vector, starts, columns []int32, values, z []float64, width int) (ok bool)

//go:noescape
func addScaledAVX2(v *Vector, aHi, aLo float64, x *Vector, n int)

//go:noescape
func dotAVX2(x, y *Vector, n int) (hi, lo float64)
