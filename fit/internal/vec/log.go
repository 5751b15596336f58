package vec

import "math"

// The logarithm is computed by range reduction and the series of the inverse
// hyperbolic tangent. Write x = 2ᵏ (1 + f), with 1 + f between √½ and √2, and
// let s = f/(2 + f), which is at most 0.18 in size. Since 2s = f - sf,
//
//	ln(1 + f) = 2 artanh s = f - s (f - 2s²/3 - 2s⁴/5 - … - 2s²⁰/21)
//
// The leading f is exact, so the rounding of s touches only a small correction.

const (
	sqrtHalfBits   = 0x3FE6A09E667F3BCD // √½, as a float64
	smallestNormal = 0x1p-1022

	// A subnormal number times 2^subnormalShift is normal.
	subnormalShift = 54
)

// logSeries holds 2/3, 2/5, …, 2/21.
var logSeries = [...]float64{
	2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19, 2.0 / 21,
}

// Log sets each dst[i] to the natural logarithm of x[i].
func Log(dst, x []float64) {
	log(dst, x[:len(dst)])
}

// Log1p sets each dst[i] to the natural logarithm of 1 + x[i]. It is accurate near 0.
func Log1p(dst, x []float64) {
	log1p(dst, x[:len(dst)])
}

func logGo(dst, x []float64) {
	for i, v := range x {
		dst[i] = logPlus(v, 0)
	}
}

// log1pGo uses ln(u + e) = ln u + e/u, where e is what rounding takes from u = 1 + x.
func log1pGo(dst, x []float64) {
	for i, v := range x {
		u := 1 + v
		lost := v - (u - 1)
		dst[i] = math.Copysign(logPlus(u, lost/u), v)
	}
}

// logPlus returns ln x + small, rounding the sum only once. It ignores small
// if ln x is not finite.
func logPlus(x, small float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		return math.Log(x)
	}
	k := 0.0
	if x < smallestNormal {
		x *= 1 << subnormalShift
		k = -subnormalShift
	}
	bits := int64(math.Float64bits(x))
	exponent := (bits - sqrtHalfBits) >> mantissaBits
	k += float64(exponent)
	f := math.Float64frombits(uint64(bits-exponent<<mantissaBits)) - 1

	s := f / (2 + f)
	c := &logSeries
	square := s * s
	fourth := square * square
	even := c[0] + fourth*(c[2]+fourth*(c[4]+fourth*(c[6]+fourth*c[8])))
	odd := c[1] + fourth*(c[3]+fourth*(c[5]+fourth*(c[7]+fourth*c[9])))
	tail := (small + k*ln2Tail) - s*(f-square*(even+square*odd))

	whole := k * ln2Head
	head := whole + f
	lost := (whole - head) + f
	return head + (lost + tail)
}
