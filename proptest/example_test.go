package proptest_test

import (
	"fmt"
	"math"
	"strings"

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

// A transform that subtracts the mean of whatever rows it is given, and not the
// one that it learned, is wrong on new data.
func ExampleCheckTransform_failure() {
	t := new(report)
	faulty := func(x term.Term) term.Term { return term.Stateful(centering{Fault: "recomputes"}, x) }
	proptest.CheckTransform(t, faulty)
	for _, failure := range t.failures {
		if strings.Contains(failure, string(proptest.RowAlone)) {
			fmt.Print(failure)
		}
	}
	// Output:
	// the law "row alone" fails: with row 1 alone, row 1, column "centering(x)" is 0, not 1.7449999999999999
	// formula (patsy): ~ centering(x)
	// 2 rows:
	//     x    g       z
	// -0.01  'é'  np.nan
	//  -3.5  'p'   -3.71
}

// In a test, draw within rapid.Check, which shrinks a failing case.
func ExampleFormula() {
	fields := proptest.Fields().Example(1)
	f := proptest.Formula(fields).Example(2)
	data := proptest.Table(fields).Example(3)
	first, firstErr := modelcols.ModelMatrix(f, data)
	second, secondErr := modelcols.ModelMatrix(f, data)
	fmt.Println((firstErr == nil) == (secondErr == nil), cmp.Equal(first, second, proptest.EquateMatrices(0)))
	// Output: true true
}
