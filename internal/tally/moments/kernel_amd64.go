//go:build !purego

package moments

import "github.com/termwise/termwise/internal/machine/simd"

func sumDeviations(values []float64, origin float64) deviations {
	whole := len(values) &^ 7
	if !simd.AVX2 || whole == 0 {
		return sumDeviationsGo(values, origin)
	}
	sum, squares, low, high := sumDeviationsAVX2(values[:whole], origin)
	rest := sumDeviationsGo(values[whole:], origin)
	return deviations{
		sum:     sum + rest.sum,
		squares: squares + rest.squares,
		low:     min(low, rest.low),
		high:    max(high, rest.high),
	}
}

// sumDeviationsAVX2 needs a positive multiple of 8 values.
//
//go:noescape
func sumDeviationsAVX2(values []float64, origin float64) (sum, squares, low, high float64)
