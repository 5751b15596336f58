package termwise_test

import (
	"fmt"
	"log"
	"slices"
	"testing"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/edit"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

// A formula built in Go names its columns as StatsModels.jl does, and a parsed
// one as patsy does.
func Example_conventions() {
	data, err := frame.New(frame.Strings("a", []string{"p", "q"}), frame.Floats("x", []float64{1, 2}))
	if err != nil {
		log.Fatal(err)
	}
	built, err := modelcols.ModelMatrix(term.Cross(term.Var("a"), term.Var("x")), data)
	if err != nil {
		log.Fatal(err)
	}
	parsed, err := patsycompat.DMatrix("a*x", data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q\n%q\n", built.Names(), parsed.Names())
	// Output:
	// ["(Intercept)" "a: q" "x" "a: q & x"]
	// ["Intercept" "a[T.q]" "x" "a[T.q]:x"]
}

// The tests below hold the differences from StatsModels.jl that docs/names.md lists.

func lateLevelTable() *frame.Frame {
	return check.Must(frame.New(
		frame.Floats("y", []float64{1, 3, 2, 7}),
		frame.Floats("x", []float64{1, 2, 4, 3}),
		frame.Strings("a", []string{"p", "q", "p", "r"}),
	))
}

type interceptDropper struct{ traits.Statistical }

func (interceptDropper) DropIntercept() bool { return true }

func TestColumnsThatDifferFromStatsModels(t *testing.T) {
	a, x := term.Var("a"), term.Var("x")
	listed := term.C(a, contrasts.Listed{Levels: frame.Values("p", "q", "r")})
	unused := term.C(a, contrasts.Listed{Levels: frame.Values("p", "q", "r", "s")})
	parse := func(s string) term.Term { return check.Must(patsycompat.Parse(s)) }
	for _, c := range []struct {
		name    string
		formula term.Term
		width   int
	}{
		{"a level that a lag pushes out", transform.Lag(a, 1), 1},
		{"the same, listed", transform.Lag(listed, 1), 2},
		{"a written 1 that the model drops", term.Sum(term.Const(1), x), 1},
		{"an unused listed level", unused, 3},
		{"an over-wide explicit coding", parse("C(a, [[1, 0, 1, 0], [0, 1, 0, 1], [1, 1, 1, 1]])"), 4},
		{"an unlabelled hypothesis", parse("C(a, Hypothesis([[-1, 1, 0], [0, -1, 1]]))"), 2},
	} {
		m, err := modelcols.ModelMatrix(c.formula, lateLevelTable(), modelcols.Model(interceptDropper{}))
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if len(m.Names()) != c.width {
			t.Errorf("%s has the columns %q, want %d", c.name, m.Names(), c.width)
		}
	}
}

func TestNamesThatDifferFromStatsModels(t *testing.T) {
	a, x, y := term.Var("a"), term.Var("x"), term.Var("y")
	one, zero := term.Const(1), term.Const(0)
	for _, c := range []struct{ got, want string }{
		{term.StatsModels.TermName(transform.Lag(x, 1)), "lag(x, 1)"},
		{term.StatsModels.TermName(one), "(Intercept)"},
		{term.Name(one), "1"},
		{term.Name(term.Sum(term.Interact(a, x), x)), "a & x + x"},
		{term.Name(edit.Remove(term.Formula(y, term.Sum(one, x)), one)), "y ~ 0 + x"},
		{term.Name(edit.Remove(term.Formula(y, x), zero)), "y ~ 1 + x"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
	m := check.Must(modelcols.ModelMatrix(term.Sum(term.Interact(x, y), x), lateLevelTable()))
	if want := []string{"(Intercept)", "x", "x & y"}; !slices.Equal(m.Names(), want) {
		t.Errorf("the columns are %q, want %q", m.Names(), want)
	}
}

func TestOnePredictorHasNoInflation(t *testing.T) {
	m := check.Must(fit.OLS(term.Formula(term.Var("y"), term.Var("x")), lateLevelTable()))
	check.Close(t, "VIF", []float64{check.Must(m.VIF())[0].Factor}, []float64{1}, 1e-12)
}

func TestHypothesisMatrixKeepsTheInterceptOfACentredCoding(t *testing.T) {
	coding := check.Must(contrasts.Reduced(contrasts.Helmert{}, frame.Values("p", "q", "r", "s")))
	hypotheses := check.Must(contrasts.HypothesisMatrix(coding))
	check.Close(t, "first row", hypotheses.RawRowView(0), []float64{0.25, 0.25, 0.25, 0.25}, 1e-12)
}
