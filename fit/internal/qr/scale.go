package qr

import (
	"math"

	"github.com/termwise/termwise/fit/internal/vec"
)

// safeSquares reports whether a sum of squares is far from overflow, and so far
// from underflow that any terms lost to it were negligible.
func safeSquares(sum float64) bool { return 0x1p-900 < sum && sum < 0x1p900 }

// pow2 is a power of two, as two factors since it may itself be out of range.
// Multiplying by it is exact.
type pow2 struct{ first, second float64 }

func newPow2(exp int) pow2 {
	return pow2{math.Ldexp(1, exp/2), math.Ldexp(1, exp-exp/2)}
}

func (p pow2) times(x float64) float64 { return x * p.first * p.second }

func (p pow2) scale(x []float64) {
	vec.Scale(x, p.first)
	vec.Scale(x, p.second)
}

// normalize divides x by the power of two that brings its largest magnitude
// into [½, 1), and returns the exponent.
func normalize(x []float64) (exp int) {
	_, exp = math.Frexp(maxAbs(x))
	newPow2(-exp).scale(x)
	return exp
}

func maxAbs(x []float64) (largest float64) {
	for _, v := range x {
		if size := math.Abs(v); size > largest {
			largest = size
		}
	}
	return largest
}
