package doubled

import "github.com/termwise/termwise/internal/machine/fma"

// Vector is a vector of numbers, with their high and low parts apart. Copies
// of it share their storage. If it is only read, Lo may be nil for all zeros.
type Vector struct{ Hi, Lo []float64 }

// Lanes is the number of elements in a register.
const Lanes = 4

// NewVector returns a vector of n zeros.
func NewVector(n int) Vector {
	padded := (n + Lanes - 1) / Lanes * Lanes // so that both parts are aligned
	both := make([]float64, 2*padded)
	return Vector{Hi: both[:n:n], Lo: both[padded:][:n:n]}
}

// Plain returns x as a vector that can only be read.
func Plain(x []float64) Vector { return Vector{Hi: x} }

// Len returns the number of elements.
func (v Vector) Len() int { return len(v.Hi) }

// At returns element i.
func (v Vector) At(i int) Number {
	return Number{v.Hi[i], low(v.Lo, i)}
}

// Set sets element i.
func (v Vector) Set(i int, a Number) { v.Hi[i], v.Lo[i] = a.Hi, a.Lo }

// AddAt adds a to element i.
func (v Vector) AddAt(i int, a Number) {
	sum := Number{v.Hi[i], v.Lo[i]}.Plus(a)
	v.Hi[i], v.Lo[i] = sum.Hi, sum.Lo
}

// Slice returns a view of the elements from start up to, but not including, end.
func (v Vector) Slice(start, end int) Vector {
	return Vector{v.Hi[start:end], span(v.Lo, start, end)}
}

// Add adds x to v, over the length of x.
func (v Vector) Add(x Vector) { v.AddScaled(Number{Hi: 1}, x) }

// AddScaled adds a·x to v, over the length of x.
func (v Vector) AddScaled(a Number, x Vector) {
	n := len(x.Hi)
	addScaled(v.Hi[:n], v.Lo[:n], a, x.Hi, span(x.Lo, 0, n))
}

// Dot returns xᵀy, over the length of x. Its error grows with the square of the
// length at worst, and is under 1e-26 of the terms for a few thousand of them.
func Dot(x, y Vector) Number {
	n := len(x.Hi)
	return dot(x.Hi, span(x.Lo, 0, n), y.Hi[:n], span(y.Lo, 0, n))
}

// The kernels take the parts of a vector apart, which keeps them in registers.

// span returns some low parts, which may be nil.
func span(lo []float64, start, end int) []float64 {
	if lo == nil {
		return nil
	}
	return lo[start:end]
}

// low returns one of some low parts, which may be nil.
func low(lo []float64, i int) float64 {
	if i < len(lo) {
		return lo[i]
	}
	return 0
}

func addScaledGo(hi, lo []float64, a Number, xHi, xLo []float64) {
	hi, lo = hi[:len(xHi)], lo[:len(xHi)]
	for i, x := range xHi {
		product := float64(a.Hi * x)
		lost := fma.Split(a.Hi, x, product) + (a.Hi*low(xLo, i) + a.Lo*x)
		sum := Number{hi[i], lo[i]}.Plus(Number{product, lost})
		hi[i], lo[i] = sum.Hi, sum.Lo
	}
}

// dotGo is Ogita, Rump and Oishi's Dot2: it gathers the errors of the products
// and of the sums in one plain sum.
func dotGo(xHi, xLo, yHi, yLo []float64) Number {
	var hi, lo float64
	yHi = yHi[:len(xHi)]
	for i, x := range xHi {
		y := yHi[i]
		lo += x*low(yLo, i) + low(xLo, i)*y
		product := float64(x * y)
		sum := Sum(hi, product)
		hi = sum.Hi
		lo += sum.Lo + fma.Split(x, y, product)
	}
	return Sum(hi, lo)
}
