// Package doubled computes in doubled precision, in which a number is the sum
// of two float64s and carries about 32 digits.
//
// The error of a sum is relative to the size of its terms, not of its result.
// Low parts underflow from about 1e-290 down, and a factor above 1e300 may give NaN.
package doubled

import (
	"math"

	"github.com/termwise/termwise/internal/machine/fma"
)

// Number is the unevaluated sum Hi + Lo, of which Hi is the nearest float64.
type Number struct{ Hi, Lo float64 }

// Sum returns a + b exactly, by Knuth's two-sum.
func Sum(a, b float64) Number {
	sum := a + b
	fromB := sum - a
	return Number{sum, (a - (sum - fromB)) + (b - fromB)}
}

// normalized is [Sum] for a large and a small part, which takes half the work.
func normalized(large, small float64) Number {
	sum := large + small
	return Number{sum, small - (sum - large)}
}

// Product returns a·b exactly.
func Product(a, b float64) Number {
	rounded, lost := fma.Product(a, b)
	return Number{rounded, lost}
}

// Neg returns -a.
func (a Number) Neg() Number { return Number{-a.Hi, -a.Lo} }

// Plus returns a + b.
func (a Number) Plus(b Number) Number {
	sum := Sum(a.Hi, b.Hi)
	return normalized(sum.Hi, sum.Lo+(a.Lo+b.Lo))
}

// Minus returns a - b.
func (a Number) Minus(b Number) Number { return a.Plus(b.Neg()) }

// Times returns a·b.
func (a Number) Times(b Number) Number {
	product := Product(a.Hi, b.Hi)
	return normalized(product.Hi, product.Lo+(a.Hi*b.Lo+a.Lo*b.Hi))
}

// Scaled returns a·b.
func (a Number) Scaled(b float64) Number {
	product := Product(a.Hi, b)
	return normalized(product.Hi, product.Lo+a.Lo*b)
}

// Reciprocal returns 1/a, by one step of Newton's method from the plain result.
func (a Number) Reciprocal() Number {
	guess := 1 / a.Hi
	shortfall := Number{Hi: 1}.Minus(a.Scaled(guess))
	return normalized(guess, shortfall.Hi*guess)
}

// Sqrt returns the square root of a positive a, by one step of Newton's method
// from the plain result.
func (a Number) Sqrt() Number {
	guess := math.Sqrt(a.Hi)
	shortfall := a.Minus(Product(guess, guess))
	return normalized(guess, shortfall.Hi/(2*guess))
}
