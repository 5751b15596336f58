package transform

import (
	"math"

	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Abs returns the absolute value of x.
func Abs(x term.Term) term.Term {
	rate := func(x, dx float64) float64 {
		if x == 0 {
			return math.Abs(dx)
		}
		return kit.Chain(sign(x), dx)
	}
	return term.Call(unary{name: "abs", kind: sameKind, value: math.Abs, rate: rate}, x)
}

// Sign returns -1, 0 or 1 by the sign of x.
func Sign(x term.Term) term.Term { return stepped("sign", wholeIfWhole, x, sign) }

// Square returns x times x.
func Square(x term.Term) term.Term {
	slope := func(x float64) float64 { return 2 * x }
	return term.Call(unary{name: "square", kind: wholeIfWhole, value: square, rate: chained(slope)}, x)
}

// Sqrt returns the square root of x.
func Sqrt(x term.Term) term.Term {
	return smooth("sqrt", x, math.Sqrt, func(x float64) float64 { return 0.5 / math.Sqrt(x) })
}

// Cbrt returns the cube root of x.
func Cbrt(x term.Term) term.Term {
	return smooth("cbrt", x, math.Cbrt, func(x float64) float64 { return 1 / (3 * square(math.Cbrt(x))) })
}

// Exp returns e to the power x.
func Exp(x term.Term) term.Term { return smooth("exp", x, math.Exp, math.Exp) }

// Exp2 returns 2 to the power x.
func Exp2(x term.Term) term.Term {
	return smooth("exp2", x, math.Exp2, func(x float64) float64 { return math.Ln2 * math.Exp2(x) })
}

// Expm1 returns Exp(x) - 1, accurately near 0.
func Expm1(x term.Term) term.Term { return smooth("expm1", x, math.Expm1, math.Exp) }

// Log returns the natural logarithm of x.
func Log(x term.Term) term.Term {
	return smooth("log", x, math.Log, func(x float64) float64 { return 1 / x })
}

// Log2 returns the binary logarithm of x.
func Log2(x term.Term) term.Term {
	return smooth("log2", x, math.Log2, func(x float64) float64 { return math.Log2E / x })
}

// Log10 returns the decimal logarithm of x.
func Log10(x term.Term) term.Term {
	return smooth("log10", x, log10, func(x float64) float64 { return math.Log10E / x })
}

// Log1p returns Log(1 + x), accurately near 0.
func Log1p(x term.Term) term.Term {
	return smooth("log1p", x, math.Log1p, func(x float64) float64 { return 1 / (1 + x) })
}

// Sin returns the sine of x radians.
func Sin(x term.Term) term.Term { return smooth("sin", x, math.Sin, math.Cos) }

// Cos returns the cosine of x radians.
func Cos(x term.Term) term.Term {
	return smooth("cos", x, math.Cos, func(x float64) float64 { return -math.Sin(x) })
}

// Tan returns the tangent of x radians.
func Tan(x term.Term) term.Term {
	return smooth("tan", x, math.Tan, func(x float64) float64 { return 1 / square(math.Cos(x)) })
}

// Asin returns the inverse sine of x.
func Asin(x term.Term) term.Term {
	return smooth("arcsin", x, math.Asin, func(x float64) float64 { return 1 / math.Sqrt(oneLessSquare(x)) })
}

// Acos returns the inverse cosine of x.
func Acos(x term.Term) term.Term {
	return smooth("arccos", x, math.Acos, func(x float64) float64 { return -1 / math.Sqrt(oneLessSquare(x)) })
}

// Atan returns the inverse tangent of x.
func Atan(x term.Term) term.Term {
	return smooth("arctan", x, math.Atan, func(x float64) float64 { return 1 / (1 + x*x) })
}

// Sinh returns the hyperbolic sine of x.
func Sinh(x term.Term) term.Term { return smooth("sinh", x, math.Sinh, math.Cosh) }

// Cosh returns the hyperbolic cosine of x.
func Cosh(x term.Term) term.Term { return smooth("cosh", x, math.Cosh, math.Sinh) }

// Tanh returns the hyperbolic tangent of x.
func Tanh(x term.Term) term.Term {
	return smooth("tanh", x, math.Tanh, func(x float64) float64 { return 1 / square(math.Cosh(x)) })
}

// Asinh returns the inverse hyperbolic sine of x.
func Asinh(x term.Term) term.Term {
	return smooth("arcsinh", x, math.Asinh, func(x float64) float64 { return 1 / math.Hypot(1, x) })
}

// Acosh returns the inverse hyperbolic cosine of x.
func Acosh(x term.Term) term.Term {
	return smooth("arccosh", x, math.Acosh, func(x float64) float64 { return 1 / (math.Sqrt(x-1) * math.Sqrt(x+1)) })
}

// Atanh returns the inverse hyperbolic tangent of x.
func Atanh(x term.Term) term.Term {
	return smooth("arctanh", x, math.Atanh, func(x float64) float64 { return 1 / oneLessSquare(x) })
}

// Floor returns the greatest whole number not above x.
func Floor(x term.Term) term.Term { return stepped("floor", alwaysFloat, x, math.Floor) }

// Ceil returns the least whole number not below x.
func Ceil(x term.Term) term.Term { return stepped("ceil", alwaysFloat, x, math.Ceil) }

// Trunc returns x without its fraction.
func Trunc(x term.Term) term.Term { return stepped("trunc", alwaysFloat, x, math.Trunc) }

// Radians returns x degrees in radians.
func Radians(x term.Term) term.Term { return proportional("radians", x, math.Pi/180) }

// Degrees returns x radians in degrees.
func Degrees(x term.Term) term.Term { return proportional("degrees", x, 180/math.Pi) }

// IsNaN returns whether x, which may be text, is missing. It is never missing itself.
func IsNaN(x term.Term) term.Term {
	test := newNumberTest("isnan", math.IsNaN)
	test.takesText = true
	return term.Call(test, x)
}

// IsFinite returns whether x is neither missing nor infinite. It is never missing itself.
func IsFinite(x term.Term) term.Term {
	return term.Call(newNumberTest("isfinite", func(x float64) bool { return kit.IsFinite(x) }), x)
}

// IsInf returns whether x is infinite. It is never missing itself.
func IsInf(x term.Term) term.Term {
	return term.Call(newNumberTest("isinf", func(x float64) bool { return math.IsInf(x, 0) }), x)
}

// proportional returns the call of a function that multiplies by a constant.
func proportional(name string, x term.Term, ratio float64) term.Term {
	return smooth(name, x, func(x float64) float64 { return x * ratio }, func(float64) float64 { return ratio })
}

func square(x float64) float64 { return x * x }

// oneLessSquare returns 1 - x² without cancellation near ±1.
func oneLessSquare(x float64) float64 { return (1 - x) * (1 + x) }

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x + 0 // adding 0 turns -0 into 0
	}
	return math.Copysign(1, x)
}

// log10 is exact at the powers of ten, where math.Log10 can fall just short
// and Floor would then lose a whole digit.
func log10(x float64) float64 {
	y := math.Log10(x)
	whole := math.Round(y)
	if math.Abs(y-whole) < 1e-12 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}
