//go:build !purego

package vec

import (
	"math"

	"github.com/termwise/termwise/internal/machine/simd"
)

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

func exp(dst, x []float64) {
	if simd.AVX2 {
		expAVX2(dst, x)
		return
	}
	expGo(dst, x)
}

func expm1(dst, x []float64) {
	if simd.AVX2 {
		expm1AVX2(dst, x)
		return
	}
	expm1Go(dst, x)
}

func log(dst, x []float64) {
	if simd.AVX2 {
		logAVX2(dst, x)
		return
	}
	logGo(dst, x)
}

func log1p(dst, x []float64) {
	if simd.AVX2 {
		log1pAVX2(dst, x)
		return
	}
	log1pGo(dst, x)
}

// constants holds numbers for the assembly, which cannot compute them itself.
type constants struct {
	one, two, half, negativeZero, minusInfinity, largest float64

	log2e, ln2Head, ln2Tail, roundingShift            float64
	expHighest, expLowest, expm1Lowest, negligibleOne float64

	smallestNormal, subnormalScale, subnormalShift float64
	sqrtHalfToOne                                  uint64  // adding it to the bits of √½ gives those of 1
	twoTo52, biasedTwoTo52                         float64 // they turn a biased exponent into a float64
}

//lint:ignore U1000 Only the assembly reads it.
var known = constants{
	one: 1, two: 2, half: 0.5, negativeZero: math.Copysign(0, -1), minusInfinity: math.Inf(-1), largest: math.MaxFloat64,

	log2e: math.Log2E, ln2Head: ln2Head, ln2Tail: ln2Tail, roundingShift: roundingShift,
	expHighest: expHighest, expLowest: expLowest, expm1Lowest: expm1Lowest, negligibleOne: negligibleOne,

	smallestNormal: smallestNormal, subnormalScale: 1 << subnormalShift, subnormalShift: subnormalShift,
	sqrtHalfToOne: exponentBias<<mantissaBits - sqrtHalfBits,
	twoTo52:       1 << mantissaBits, biasedTwoTo52: 1<<mantissaBits + exponentBias,
}

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func addScaledAVX2(dst []float64, a float64, x []float64)

//go:noescape
func scaleAVX2(x []float64, a float64)

//go:noescape
func expAVX2(dst, x []float64)

//go:noescape
func expm1AVX2(dst, x []float64)

//go:noescape
func logAVX2(dst, x []float64)

//go:noescape
func log1pAVX2(dst, x []float64)
