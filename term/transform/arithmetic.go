package transform

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/fma"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Add returns a + b + ..., which for text joins the strings.
func Add(a, b term.Term, more ...term.Term) term.Term {
	f := binary{
		name:   "+",
		kind:   sameKind,
		kernel: func(dst, a, b []float64) { floats.AddTo(dst, a, b) },
		rate:   func(_, _, da, db float64) float64 { return da + db },
	}
	return term.Call(addition{infix{f, sumPrecedence}}, append([]term.Term{a, b}, more...)...)
}

// Sub returns a - b.
func Sub(a, b term.Term) term.Term {
	f := binary{
		name:   "-",
		kind:   wholeIfWhole,
		kernel: func(dst, a, b []float64) { floats.SubTo(dst, a, b) },
		rate:   func(_, _, da, db float64) float64 { return da - db },
	}
	return term.Call(infix{f, sumPrecedence}, a, b)
}

// Mul returns a * b.
func Mul(a, b term.Term) term.Term {
	f := binary{
		name:   "*",
		kind:   sameKind,
		kernel: func(dst, a, b []float64) { floats.MulTo(dst, a, b) },
		rate:   func(a, b, da, db float64) float64 { return kit.Chain(b, da) + kit.Chain(a, db) },
	}
	return term.Call(infix{f, productPrecedence}, a, b)
}

// Div returns a / b, as a float even for integers.
func Div(a, b term.Term) term.Term {
	f := binary{
		name:   "/",
		kind:   alwaysFloat,
		kernel: func(dst, a, b []float64) { floats.DivTo(dst, a, b) },
		rate:   func(a, b, da, db float64) float64 { return (da - kit.Chain(a/b, db)) / b },
	}
	return term.Call(infix{f, productPrecedence}, a, b)
}

// FloorDiv returns a / b rounded down.
func FloorDiv(a, b term.Term) term.Term {
	f := binary{name: "//", kind: wholeIfWhole, kernel: rowByRow(floorDiv), exact: true}
	return term.Call(infix{f, productPrecedence}, a, b)
}

// Mod returns the remainder of [FloorDiv], which has the sign of b.
func Mod(a, b term.Term) term.Term {
	f := binary{name: "%", kind: wholeIfWhole, kernel: rowByRow(mod), exact: true}
	return term.Call(infix{f, productPrecedence}, a, b)
}

// Pow returns a to the power b.
func Pow(a, b term.Term) term.Term {
	f := binary{name: "^", kind: wholeIfWhole, kernel: rowByRow(pow), rate: powRate}
	return term.Call(infix{f, powerPrecedence}, a, b)
}

// Neg returns -x.
func Neg(x term.Term) term.Term {
	f := unary{
		name:  "-",
		kind:  signed,
		value: func(x float64) float64 { return -x },
		rate:  func(_, dx float64) float64 { return -dx },
	}
	return term.Call(prefix{f}, x)
}

func signed(kind, _ frame.Kind) (frame.Kind, error) {
	if kind == frame.KindBool {
		return 0, errors.New("a Boolean has no negative; use ~ for its opposite, or multiply by -1")
	}
	return kind, nil
}

// Maximum returns the greater of a and b in each row.
func Maximum(a, b term.Term) term.Term {
	return term.Call(binary{name: "maximum", kind: sameKind, kernel: rowByRow(math.Max), rate: maximumRate}, a, b)
}

// Minimum returns the lesser of a and b in each row.
func Minimum(a, b term.Term) term.Term {
	rate := func(a, b, da, db float64) float64 { return -maximumRate(-a, -b, -da, -db) }
	return term.Call(binary{name: "minimum", kind: sameKind, kernel: rowByRow(math.Min), rate: rate}, a, b)
}

// maximumRate follows the greater argument and, from a tie, the one that rises faster.
func maximumRate(a, b, da, db float64) float64 {
	switch {
	case a > b:
		return da
	case a < b:
		return db
	}
	return max(da, db)
}

// Clip returns x, moved into the range from low to high.
func Clip(x, low, high term.Term) term.Term {
	return spelled(term.Name(term.Syntax("clip", x, low, high)), Minimum(Maximum(x, low), high))
}

// Hypot returns the square root of a² + b².
func Hypot(a, b term.Term) term.Term {
	rate := func(a, b, da, db float64) float64 {
		length := math.Hypot(a, b)
		if length == 0 {
			return math.Hypot(da, db)
		}
		return a/length*da + b/length*db
	}
	return term.Call(binary{name: "hypot", kind: alwaysFloat, kernel: rowByRow(math.Hypot), rate: rate}, a, b)
}

// Atan2 returns the angle of the point (x, y).
func Atan2(y, x term.Term) term.Term {
	rate := func(y, x, dy, dx float64) float64 {
		length := math.Hypot(x, y)
		return (x/length*dy - y/length*dx) / length
	}
	return term.Call(binary{name: "arctan2", kind: alwaysFloat, kernel: rowByRow(math.Atan2), rate: rate}, y, x)
}

// Round returns x rounded to the given number of decimals, halves to even.
func Round(x term.Term, decimals int) term.Term {
	kind := func(x, _ frame.Kind) (frame.Kind, error) { return wholeIfWhole(x, x) }
	return term.Call(binary{name: "round", kind: kind, kernel: rowByRow(round)}, x, term.Const(float64(decimals)))
}

func round(x, decimals float64) float64 {
	const largestExponent = 308
	scale := math.Pow10(int(min(math.Abs(decimals), largestExponent)))
	if decimals < 0 {
		return math.RoundToEven(x/scale) * scale
	}
	if scaled := x * scale; !math.IsInf(scaled, 0) {
		return math.RoundToEven(scaled) / scale
	}
	return x
}

func mod(a, b float64) float64 {
	remainder := math.Mod(a, b)
	if remainder != 0 && (remainder < 0) != (b < 0) {
		remainder += b
	}
	return remainder + 0 // adding 0 turns -0 into 0
}

// floorDiv works from the exact remainder, since a / b may round up to a whole number.
func floorDiv(a, b float64) float64 {
	if b == 0 || math.IsInf(a, 0) {
		return a / b
	}
	remainder := math.Mod(a, b)
	quotient := math.Round((a - remainder) / b)
	if remainder != 0 && (remainder < 0) != (b < 0) {
		quotient--
	}
	return quotient
}

// pow computes a small whole power as a compensated product, which carries each
// rounding error along. math.Pow lets those build up, and polynomial fits of a
// high degree need the last bit.
func pow(x, y float64) float64 {
	if y == 2 {
		return x * x
	}
	if y < 3 || y > 32 || y != math.Trunc(y) {
		return math.Pow(x, y)
	}
	power, correction := x, 0.0
	for range int(y) - 1 {
		product, lost := fma.Product(power, x)
		correction = float64(correction*x) + lost // the conversion forbids fusing
		power = product
	}
	if power == 0 || math.IsInf(correction, 0) || math.IsNaN(correction) { // at the ends of the range
		return power
	}
	return power + correction
}

// powRate is b·a^(b-1)·da + a^b·log(a)·db. Each part is 0 where its first
// factor is, although the next may be infinite there.
func powRate(a, b, da, db float64) float64 {
	rate := kit.Chain(pow(a, b-1), b*da)
	if db != 0 {
		rate += kit.Chain(math.Log(a), pow(a, b)*db)
	}
	return rate
}
