package vec

import "math"

// The exponential is computed by range reduction and a Taylor series. With k the
// integer nearest to x/ln 2, and r = x - k ln 2, which is at most 0.35 in size,
//
//	eˣ = 2ᵏ (1 + r + r²/2! + … + r¹³/13!)
//
// to a fiftieth of the last place. The sum after the 1 is kept as a head, which
// is exact, and a small tail, so that only the last additions lose anything.

const (
	// ln2Head has 42 bits, so its product with any exponent is exact.
	ln2Head = 0x1.62e42fefa38p-1
	ln2Tail = math.Ln2 - ln2Head

	// Beyond these bounds the rounded result does not change.
	expHighest  = 710  // both functions overflow
	expLowest   = -746 // eˣ is 0
	expm1Lowest = -40  // eˣ - 1 is -1

	// From this k up, the 1 in eˣ - 1 is far below the last place.
	negligibleOne = 64

	// Adding roundingShift to a small number rounds it to an integer.
	roundingShift = 0x1.8p52

	mantissaBits = 52
	exponentBias = 1023
)

// expSeries holds 1/2!, 1/3!, …, 1/13!.
var expSeries = [...]float64{
	1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880,
	1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800,
}

// Exp sets each dst[i] to e to the power x[i].
func Exp(dst, x []float64) {
	exp(dst, x[:len(dst)])
}

// Expm1 sets each dst[i] to e to the power x[i], less 1. It is accurate near 0.
func Expm1(dst, x []float64) {
	expm1(dst, x[:len(dst)])
}

func expGo(dst, x []float64) {
	for i, v := range x {
		k, head, tail := reduceExp(v, expLowest)
		dst[i] = timesPow2(1+(head+tail), k)
	}
}

// expm1Go uses eˣ - 1 = 2ᵏ (1 - 2⁻ᵏ + head + tail).
func expm1Go(dst, x []float64) {
	for i, v := range x {
		k, head, tail := reduceExp(v, expm1Lowest)
		constant := 1 - pow2(-min(k, negligibleOne))
		dst[i] = math.Copysign(timesPow2((constant+head)+tail, k), v)
	}
}

// reduceExp writes eˣ as 2ᵏ (1 + head + tail), for x or the nearer of lowest and
// expHighest. If x is NaN, then so is head.
func reduceExp(x, lowest float64) (k int, head, tail float64) {
	if x < lowest {
		x = lowest
	} else if x > expHighest {
		x = expHighest
	}
	multiple := float64(x*math.Log2E+roundingShift) - roundingShift
	head = x - multiple*ln2Head
	correction := multiple * ln2Tail
	r := head - correction

	// The even and odd terms are summed apart, which halves the latency.
	c := &expSeries
	square := r * r
	even := c[0] + square*(c[2]+square*(c[4]+square*(c[6]+square*(c[8]+square*c[10]))))
	odd := c[1] + square*(c[3]+square*(c[5]+square*(c[7]+square*(c[9]+square*c[11]))))
	return int(multiple), head, square*(even+r*odd) - correction
}

// timesPow2 returns x·2ᵏ, in two steps since 2ᵏ itself may be out of range.
func timesPow2(x float64, k int) float64 {
	half := k >> 1
	return x * pow2(half) * pow2(k-half)
}

// pow2 returns 2ᵏ, which must be a normal number.
func pow2(k int) float64 { return math.Float64frombits(uint64(k+exponentBias) << mantissaBits) }
