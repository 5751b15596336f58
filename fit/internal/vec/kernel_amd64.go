//go:build !purego

package vec

import "github.com/termwise/termwise/fit/internal/simd"

func dot(x, y []float64) float64 {
	if simd.AVX2 {
		return dotAVX2(x, y)
	}
	return dotGo(x, y)
}

func addScaled(dst []float64, a float64, x []float64) {
	if simd.AVX2 {
		addScaledAVX2(dst, a, x)
		return
	}
	addScaledGo(dst, a, x)
}

func scale(x []float64, a float64) {
	if simd.AVX2 {
		scaleAVX2(x, a)
		return
	}
	scaleGo(x, a)
}

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func addScaledAVX2(dst []float64, a float64, x []float64)

//go:noescape
func scaleAVX2(x []float64, a float64)
