package term_test

import (
	"fmt"
	"math"

	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

func ExampleFormula() {
	y, a, b := term.Var("y"), term.Var("a"), term.Var("b")
	f := term.Formula(y, term.Sum(term.Const(1), term.Cross(a, b), transform.Log(transform.Add(term.Const(1), a, b))))
	fmt.Println(term.Name(f))
	fmt.Println(f)
	// Output:
	// y ~ 1 + a + b + a & b + log(1 + a + b)
	// FormulaTerm
	// Response:
	//   y(unknown)
	// Predictors:
	//   1
	//   a(unknown)
	//   b(unknown)
	//   a(unknown) & b(unknown)
	//   (a,b)->log(1 + a + b)
}

func ExampleRewrite() {
	logistic := term.Func("logistic", func(x float64) float64 { return 1 / (1 + math.Exp(-x)) })
	x := term.Var("x")
	fmt.Println(term.Name(term.Rewrite(term.Cross(term.Var("a"), x), func(t term.Term) term.Term {
		if term.Equal(t, x) {
			return term.Call(logistic, t)
		}
		return t
	})))
	// Output: a + logistic(x) + a & logistic(x)
}
