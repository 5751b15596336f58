package qr

import "math"

// MulVec sets dst[i] to the dot product of coef and row i of x, which is
// row-major with stride len(coef).
func MulVec(dst, x, coef []float64) {
	checkRows(len(dst), len(coef), x)
	if len(coef) == 0 {
		clear(dst)
		return
	}
	mulVec(dst, x, coef)
}

// dot returns xᵀy over the length of x.
func dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	whole := len(x) &^ (unroll - 1)
	if whole > 0 {
		sum = dotUnrolled(x[:whole], y)
	}
	for i := whole; i < len(x); i++ {
		sum = math.FMA(x[i], y[i], sum)
	}
	return sum
}

// axpy adds a·x to dst, over the length of x.
func axpy(dst, x []float64, a float64) {
	dst = dst[:len(x)]
	whole := len(x) &^ (unroll - 1)
	axpyUnrolled(dst[:whole], x, a)
	if whole < len(x) {
		axpyGo(dst[whole:], x[whole:], a)
	}
}

// scal multiplies x by a.
func scal(x []float64, a float64) {
	whole := len(x) &^ (unroll - 1)
	scalUnrolled(x[:whole], a)
	scalGo(x[whole:], a)
}

// safeSquares reports whether a sum of squares is far from overflow, and so far
// from underflow that any terms lost to it were negligible.
func safeSquares(sum float64) bool { return 0x1p-900 < sum && sum < 0x1p900 }

// scalePow2 multiplies x by 2ᵉ, in two steps since 2ᵉ may be out of range.
func scalePow2(x []float64, e int) {
	scal(x, math.Ldexp(1, e/2))
	scal(x, math.Ldexp(1, e-e/2))
}

// normalize divides x by the power of two that brings its largest magnitude
// into [½, 1), and returns the exponent.
func normalize(x []float64) (exp int) {
	_, exp = math.Frexp(maxAbs(x))
	scalePow2(x, -exp)
	return exp
}

func maxAbs(x []float64) (largest float64) {
	for _, v := range x {
		if v = math.Abs(v); v > largest {
			largest = v
		}
	}
	return largest
}
