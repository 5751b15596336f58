// Package builtin lists the built-in functions by name, for the parser and
// for the loader of saved designs. Its tables are never modified.
package builtin

import (
	"sync"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
	"github.com/termwise/termwise/term/transform"
)

// Unary holds the constructors that take one term.
var Unary = map[string]func(term.Term) term.Term{
	"abs":      transform.Abs,
	"sign":     transform.Sign,
	"square":   transform.Square,
	"sqrt":     transform.Sqrt,
	"cbrt":     transform.Cbrt,
	"exp":      transform.Exp,
	"exp2":     transform.Exp2,
	"expm1":    transform.Expm1,
	"log":      transform.Log,
	"log2":     transform.Log2,
	"log10":    transform.Log10,
	"log1p":    transform.Log1p,
	"sin":      transform.Sin,
	"cos":      transform.Cos,
	"tan":      transform.Tan,
	"arcsin":   transform.Asin,
	"arccos":   transform.Acos,
	"arctan":   transform.Atan,
	"sinh":     transform.Sinh,
	"cosh":     transform.Cosh,
	"tanh":     transform.Tanh,
	"arcsinh":  transform.Asinh,
	"arccosh":  transform.Acosh,
	"arctanh":  transform.Atanh,
	"floor":    transform.Floor,
	"ceil":     transform.Ceil,
	"trunc":    transform.Trunc,
	"radians":  transform.Radians,
	"degrees":  transform.Degrees,
	"isnan":    transform.IsNaN,
	"isfinite": transform.IsFinite,
	"isinf":    transform.IsInf,

	"center":     transform.Center,
	"indicators": transform.Indicators,
	"mean":       transform.Mean,
	"median":     transform.Median,
	"sum":        transform.Sum,
	"min":        transform.Min,
	"max":        transform.Max,
}

// Binary holds the constructors that take two terms.
var Binary = map[string]func(a, b term.Term) term.Term{
	"maximum": transform.Maximum,
	"minimum": transform.Minimum,
	"hypot":   transform.Hypot,
	"arctan2": transform.Atan2,
}

// Infix holds the operators that stand between two terms.
var Infix = map[string]func(a, b term.Term) term.Term{
	"+":  func(a, b term.Term) term.Term { return transform.Add(a, b) },
	"-":  transform.Sub,
	"*":  transform.Mul,
	"/":  transform.Div,
	"//": transform.FloorDiv,
	"%":  transform.Mod,
	"^":  transform.Pow,
	"==": transform.Equal,
	"!=": transform.NotEqual,
	"<":  transform.Less,
	"<=": transform.LessEqual,
	">":  transform.Greater,
	">=": transform.GreaterEqual,
	"&":  transform.And,
	"|":  transform.Or,
}

// Calls returns a call of every built-in function and transform.
var Calls = sync.OnceValue(func() []term.FunctionTerm {
	x, df := term.Var("x"), spline.DF(4)
	terms := []term.Term{
		transform.Neg(x), transform.Not(x), transform.Round(x, 0), transform.Where(x, x, x),
		transform.Standardize(x), transform.Std(x), transform.Variance(x), transform.Quantile(x, 0), transform.Poly(x, 1),
		transform.Date(x, "%s"), transform.Year(x, "%s"), transform.Month(x, "%s"), transform.Weekday(x, "%s"), transform.Hour(x, "%s"),
		transform.By(transform.Center(x), x), transform.AsNumeric(x), transform.CutInto(x, 2), transform.In(x, frame.Int(0)), transform.Bind(x),
		spline.BS(x, df), spline.NS(x, df), spline.CR(x, df), spline.CC(x, df),
		spline.TE([]term.Term{x, x}), spline.TE([]term.Term{spline.CR(x, df)}, spline.Centered()),
	}
	for _, f := range Unary {
		terms = append(terms, f(x))
	}
	for _, table := range []map[string]func(a, b term.Term) term.Term{Binary, Infix} {
		for _, f := range table {
			terms = append(terms, f(x, x))
		}
	}
	calls := make([]term.FunctionTerm, len(terms))
	for i, t := range terms {
		if spelling, ok := t.(term.ViewTerm); ok {
			t = spelling.Operands()[0]
		}
		calls[i] = t.(term.FunctionTerm)
	}
	return calls
})

// Function returns the built-in function with the given name, or nil. Only
// "-" needs the number of arguments to be told from another.
func Function(name string, args int) term.Function {
	for _, call := range Calls() {
		if call.Callee() == name && call.Transform() == nil && (name != "-" || len(call.Operands()) == args) {
			return call.Function()
		}
	}
	return nil
}

// Transform returns a built-in transform with the given name, or nil.
func Transform(name string) term.Transform {
	for _, call := range Calls() {
		if call.Callee() == name && call.Transform() != nil {
			return call.Transform()
		}
	}
	return nil
}
