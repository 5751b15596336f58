package transform

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Precedences, as in Python.
const (
	comparing = iota
	disjoining
	conjoining
	adding
	multiplying
	prefixing
	raising
)

// Add returns a + b + ..., which for text joins the strings.
func Add(a, b term.Term, more ...term.Term) term.Term {
	sum := infix{binary{name: "+", kind: sameKind, kernel: func(dst, a, b []float64) { floats.AddTo(dst, a, b) }}, adding}
	return term.Call(addition{sum}, append([]term.Term{a, b}, more...)...)
}

// Sub returns a - b.
func Sub(a, b term.Term) term.Term {
	return term.Call(infix{binary{name: "-", kind: wholeIfWhole, kernel: func(dst, a, b []float64) { floats.SubTo(dst, a, b) }}, adding}, a, b)
}

// Mul returns a * b.
func Mul(a, b term.Term) term.Term {
	return term.Call(infix{binary{name: "*", kind: sameKind, kernel: func(dst, a, b []float64) { floats.MulTo(dst, a, b) }}, multiplying}, a, b)
}

// Div returns a / b, as a float even for integers.
func Div(a, b term.Term) term.Term {
	return term.Call(infix{binary{name: "/", kind: alwaysFloat, kernel: func(dst, a, b []float64) { floats.DivTo(dst, a, b) }}, multiplying}, a, b)
}

// FloorDiv returns a / b rounded down.
func FloorDiv(a, b term.Term) term.Term {
	return term.Call(infix{binary{"//", wholeIfWhole, each(floorDiv), true}, multiplying}, a, b)
}

// Mod returns the remainder of [FloorDiv], which has the sign of b.
func Mod(a, b term.Term) term.Term {
	return term.Call(infix{binary{"%", wholeIfWhole, each(mod), true}, multiplying}, a, b)
}

// Pow returns a to the power b.
func Pow(a, b term.Term) term.Term {
	return term.Call(infix{binary{name: "^", kind: wholeIfWhole, kernel: each(pow)}, raising}, a, b)
}

// Neg returns -x.
func Neg(x term.Term) term.Term {
	signed := func(kind, _ frame.Kind) (frame.Kind, error) {
		if kind == frame.KindBool {
			return 0, errors.New("a Boolean has no negative; use ~ for its opposite, or multiply by -1")
		}
		return kind, nil
	}
	return term.Call(prefix{unary{"-", signed, func(x float64) float64 { return -x }}}, x)
}

// Maximum returns the greater of a and b in each row.
func Maximum(a, b term.Term) term.Term {
	return term.Call(binary{name: "maximum", kind: sameKind, kernel: each(math.Max)}, a, b)
}

// Minimum returns the lesser of a and b in each row.
func Minimum(a, b term.Term) term.Term {
	return term.Call(binary{name: "minimum", kind: sameKind, kernel: each(math.Min)}, a, b)
}

// Clip returns x, moved into the range from low to high.
func Clip(x, low, high term.Term) term.Term {
	clipped := Minimum(Maximum(x, low), high)
	if term.Err(clipped) != nil {
		return clipped
	}
	return term.Named(term.Name(term.Syntax("clip", x, low, high)), clipped)
}

// Hypot returns the square root of a² + b².
func Hypot(a, b term.Term) term.Term {
	return term.Call(binary{name: "hypot", kind: alwaysFloat, kernel: each(math.Hypot)}, a, b)
}

// Atan2 returns the angle of the point (x, y).
func Atan2(y, x term.Term) term.Term {
	return term.Call(binary{name: "arctan2", kind: alwaysFloat, kernel: each(math.Atan2)}, y, x)
}

// Round returns x rounded to the given number of decimals, halves to even.
func Round(x term.Term, decimals int) term.Term {
	kind := func(x, _ frame.Kind) (frame.Kind, error) { return wholeIfWhole(x, x) }
	return term.Call(binary{name: "round", kind: kind, kernel: each(round)}, x, term.Const(float64(decimals)))
}

func round(x, decimals float64) float64 {
	scale := math.Pow10(int(min(math.Abs(decimals), 308)))
	if decimals < 0 {
		return math.RoundToEven(x/scale) * scale
	}
	if scaled := x * scale; !math.IsInf(scaled, 0) {
		return math.RoundToEven(scaled) / scale
	}
	return x
}

func mod(a, b float64) float64 {
	r := math.Mod(a, b)
	if r != 0 && (r < 0) != (b < 0) {
		r += b
	}
	return r + 0
}

func floorDiv(a, b float64) float64 {
	if b == 0 || math.IsInf(a, 0) {
		return a / b
	}
	r := math.Mod(a, b)
	q := math.Round((a - r) / b)
	if r != 0 && (r < 0) != (b < 0) {
		q--
	}
	return q
}

// pow carries the rounding error of a small whole power along, since math.Pow
// lets it build up and high-degree polynomial fits need the last bit.
func pow(x, y float64) float64 {
	if y == 2 {
		return x * x
	}
	if y < 3 || y > 32 || y != math.Trunc(y) {
		return math.Pow(x, y)
	}
	high, low := x, 0.0
	for range int(y) - 1 {
		product := float64(high * x)
		high, low = product, math.FMA(low, x, math.FMA(high, x, -product))
	}
	if math.IsInf(high, 0) || high == 0 {
		return high
	}
	return high + low
}
