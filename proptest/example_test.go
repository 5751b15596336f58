package proptest_test

import (
	"fmt"
	"math"

	"github.com/google/go-cmp/cmp"

	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// In a test, t is the *testing.T.
func ExampleCheckTransform() {
	t := new(report)
	softplus := term.Func("softplus", func(x float64) float64 { return math.Log1p(math.Exp(x)) })
	proptest.CheckTransform(t, func(x term.Term) term.Term { return transform.Center(term.Call(softplus, x)) })
	fmt.Println(len(t.failures), "laws failed")
	// Output: 0 laws failed
}

// In a test, draw within rapid.Check, which shrinks a failing case.
func ExampleFormula() {
	fields := proptest.Fields().Example(1)
	f, data := proptest.Formula(fields).Example(2), proptest.Table(fields).Example(3)
	first, firstErr := modelcols.ModelMatrix(f, data)
	second, secondErr := modelcols.ModelMatrix(f, data)
	fmt.Println((firstErr == nil) == (secondErr == nil), cmp.Equal(first, second, proptest.EquateMatrices(0)))
	// Output: true true
}
