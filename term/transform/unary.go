package transform

import (
	"errors"
	"math"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Abs returns the absolute value of x.
func Abs(x term.Term) term.Term { return term.Call(unary{"abs", sameKind, math.Abs}, x) }

// Sign returns -1, 0 or 1 by the sign of x.
func Sign(x term.Term) term.Term { return term.Call(unary{"sign", wholeIfWhole, sign}, x) }

// Square returns x times x.
func Square(x term.Term) term.Term { return term.Call(unary{"square", wholeIfWhole, square}, x) }

// Sqrt returns the square root of x.
func Sqrt(x term.Term) term.Term { return term.Call(unary{"sqrt", alwaysFloat, math.Sqrt}, x) }

// Cbrt returns the cube root of x.
func Cbrt(x term.Term) term.Term { return term.Call(unary{"cbrt", alwaysFloat, math.Cbrt}, x) }

// Exp returns e to the power x.
func Exp(x term.Term) term.Term { return term.Call(unary{"exp", alwaysFloat, math.Exp}, x) }

// Exp2 returns 2 to the power x.
func Exp2(x term.Term) term.Term { return term.Call(unary{"exp2", alwaysFloat, math.Exp2}, x) }

// Expm1 returns Exp(x) - 1, accurately near 0.
func Expm1(x term.Term) term.Term { return term.Call(unary{"expm1", alwaysFloat, math.Expm1}, x) }

// Log returns the natural logarithm of x.
func Log(x term.Term) term.Term { return term.Call(unary{"log", alwaysFloat, math.Log}, x) }

// Log2 returns the binary logarithm of x.
func Log2(x term.Term) term.Term { return term.Call(unary{"log2", alwaysFloat, math.Log2}, x) }

// Log10 returns the decimal logarithm of x.
func Log10(x term.Term) term.Term { return term.Call(unary{"log10", alwaysFloat, log10}, x) }

// Log1p returns Log(1 + x), accurately near 0.
func Log1p(x term.Term) term.Term { return term.Call(unary{"log1p", alwaysFloat, math.Log1p}, x) }

// Sin returns the sine of x radians.
func Sin(x term.Term) term.Term { return term.Call(unary{"sin", alwaysFloat, math.Sin}, x) }

// Cos returns the cosine of x radians.
func Cos(x term.Term) term.Term { return term.Call(unary{"cos", alwaysFloat, math.Cos}, x) }

// Tan returns the tangent of x radians.
func Tan(x term.Term) term.Term { return term.Call(unary{"tan", alwaysFloat, math.Tan}, x) }

// Asin returns the inverse sine of x.
func Asin(x term.Term) term.Term { return term.Call(unary{"arcsin", alwaysFloat, math.Asin}, x) }

// Acos returns the inverse cosine of x.
func Acos(x term.Term) term.Term { return term.Call(unary{"arccos", alwaysFloat, math.Acos}, x) }

// Atan returns the inverse tangent of x.
func Atan(x term.Term) term.Term { return term.Call(unary{"arctan", alwaysFloat, math.Atan}, x) }

// Sinh returns the hyperbolic sine of x.
func Sinh(x term.Term) term.Term { return term.Call(unary{"sinh", alwaysFloat, math.Sinh}, x) }

// Cosh returns the hyperbolic cosine of x.
func Cosh(x term.Term) term.Term { return term.Call(unary{"cosh", alwaysFloat, math.Cosh}, x) }

// Tanh returns the hyperbolic tangent of x.
func Tanh(x term.Term) term.Term { return term.Call(unary{"tanh", alwaysFloat, math.Tanh}, x) }

// Asinh returns the inverse hyperbolic sine of x.
func Asinh(x term.Term) term.Term { return term.Call(unary{"arcsinh", alwaysFloat, math.Asinh}, x) }

// Acosh returns the inverse hyperbolic cosine of x.
func Acosh(x term.Term) term.Term { return term.Call(unary{"arccosh", alwaysFloat, math.Acosh}, x) }

// Atanh returns the inverse hyperbolic tangent of x.
func Atanh(x term.Term) term.Term { return term.Call(unary{"arctanh", alwaysFloat, math.Atanh}, x) }

// Floor returns the greatest whole number not above x.
func Floor(x term.Term) term.Term { return term.Call(unary{"floor", alwaysFloat, math.Floor}, x) }

// Ceil returns the least whole number not below x.
func Ceil(x term.Term) term.Term { return term.Call(unary{"ceil", alwaysFloat, math.Ceil}, x) }

// Trunc returns x without its fraction.
func Trunc(x term.Term) term.Term { return term.Call(unary{"trunc", alwaysFloat, math.Trunc}, x) }

// Radians returns x degrees in radians.
func Radians(x term.Term) term.Term { return term.Call(unary{"radians", alwaysFloat, radians}, x) }

// Degrees returns x radians in degrees.
func Degrees(x term.Term) term.Term { return term.Call(unary{"degrees", alwaysFloat, degrees}, x) }

// IsNaN returns whether x, which may be text, is missing. It is never missing itself.
func IsNaN(x term.Term) term.Term { return term.Call(absence{unary{"isnan", alwaysBool, isNaN}}, x) }

// IsFinite returns whether x is neither missing nor infinite. It is never missing itself.
func IsFinite(x term.Term) term.Term { return term.Call(unary{"isfinite", alwaysBool, isFinite}, x) }

// IsInf returns whether x is infinite. It is never missing itself.
func IsInf(x term.Term) term.Term { return term.Call(unary{"isinf", alwaysBool, isInf}, x) }

// unary is a function of one number, applied to each column of its argument.
type unary struct {
	name string
	kind kindRule
	f    func(float64) float64
}

func (u unary) Name() string     { return u.name }
func (unary) Parameters() string { return "" }

func (u unary) Result(args []term.Type) (term.Type, error) {
	if err := errors.Join(kit.Arity(u.name, args, 1), kit.Numbers(u.name, args)); err != nil {
		return term.Type{}, err
	}
	kind, err := u.kind(args[0].Kind, args[0].Kind)
	return typeOf(kind, args[0].Width), err
}

func (u unary) Eval(dst term.Block, args []term.Block) error {
	for j, column := range dst.Numbers {
		for i, x := range args[0].Numbers[j] {
			column[i] = u.f(x)
		}
	}
	return nil
}

func truth(b bool) float64 { return frame.Bool(b).Float() }

func isNaN(x float64) float64    { return truth(math.IsNaN(x)) }
func isFinite(x float64) float64 { return truth(kit.IsFinite(x)) }
func isInf(x float64) float64    { return truth(math.IsInf(x, 0)) }
func square(x float64) float64   { return x * x }
func radians(x float64) float64  { return x * (math.Pi / 180) }
func degrees(x float64) float64  { return x * (180 / math.Pi) }

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x + 0
	}
	return math.Copysign(1, x)
}

// log10 is exact at the powers of ten, where math.Log10 can fall just short
// and Floor would then lose a whole digit.
func log10(x float64) float64 {
	y := math.Log10(x)
	if whole := math.Round(y); math.Abs(y-whole) < 1e-12 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}

// absence is a unary function that also knows the missing values of text.
type absence struct{ unary }

func (f absence) Result(args []term.Type) (term.Type, error) {
	if len(args) == 1 && args[0].Kind == frame.KindText {
		return typeOf(frame.KindBool, 1), nil
	}
	return f.unary.Result(args)
}

func (f absence) Eval(dst term.Block, args []term.Block) error {
	if args[0].Kind != frame.KindText {
		return f.unary.Eval(dst, args)
	}
	for i, missing := range args[0].Missing {
		dst.Numbers[0][i] = truth(missing)
	}
	return nil
}
