package term_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

var a, b, c, d, y = term.Var("a"), term.Var("b"), term.Var("c"), term.Var("d"), term.Var("y")

var zero, one = term.Const(0), term.Const(1)

func TestAlgebra(t *testing.T) {
	sum, interact := term.Sum, term.Interact
	for _, c := range []struct {
		got  term.Term
		want string
	}{
		{sum(a, sum(b, a), sum(), c), "a + b + c"},
		{sum(a, one, b, zero), "0 + a + b"},
		{sum(sum(term.Const(-1), a), one), "1 + a"},
		{interact(a, interact(b, a), one), "a & b"},
		{interact(sum(a, b), sum(c, d)), "a & c + a & d + b & c + b & d"},
		{interact(sum(one, a), b), "b + a & b"},
		{interact(), "1"},
		{interact(a, sum()), ""},
		{term.Cross(a, b, c), "a + b + a & b + c + a & c + b & c + a & b & c"},
		{term.Cross(sum(zero, a), b), "0 + a + b + a & b"},
		{term.Nest(sum(a, b), sum(c, d)), "a + b + a & b & c + a & b & d"},
		{term.Power(sum(a, b, c), 2), "a + b + c + a & b + a & c + b & c"},
		{term.Power(sum(a, b), 1<<30), "a + b + a & b"},
		{term.Remove(term.Cross(a, b), interact(b, a), c), "a + b"},
		{term.Remove(sum(one, a), one), "0 + a"},
		{term.Expand(term.Formula(y, term.Power(term.Remove(term.Others(), b), 2)), []string{"a", "b", "y", "c"}), "y ~ a + c + a & c"},
		{transform.Mul(transform.Sub(one, interact(a, b)), transform.Pow(term.Const(-2), c)), "(1 - (a & b)) * (-2) ^ c"},
	} {
		if got := term.Name(c.got); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

// scaled has a parameter that neither its name nor JSON shows.
type scaled struct {
	term.Function
	by float64
}

// declared has no parameters, and says so as the built-in functions do.
type declared struct{ term.Function }

func (declared) Parameters() string { return "" }

func TestEqual(t *testing.T) {
	log := term.Func("log", math.Log)
	continuous := check.Must(term.NewContinuous(a, 1))
	for _, pair := range [][2]term.Term{
		{term.Interact(a, b), term.Interact(b, a)},
		{term.Sum(a, b), term.Sum(b, a)},
		{zero, term.Const(-1)},
		{one, term.InterceptTerm{Present: true}},
		{a, continuous},
		{term.Call(log, a), term.Call(log, continuous)},
		{term.Call(log, a), term.Call(term.Func("log", math.Log), a)},
		{a, term.At(a, diag.Origin{Code: "a", End: 1})},
		{term.Formula(y, a), term.Formula(y, a).WithConvention(term.Patsy)},
	} {
		if !term.Equal(pair[0], pair[1]) {
			t.Errorf("%v differs from %v", pair[0], pair[1])
		}
	}
	for _, pair := range [][2]term.Term{
		{term.Var("a & b"), term.Interact(a, b)},
		{term.Var("1"), one},
		{term.Var("log(a)"), transform.Log(a)},
		{term.Call(log, a), transform.Log(a)},
		{term.Call(declared{log}, a), transform.Log(a)},
		{term.Call(scaled{log, 1}, a), term.Call(scaled{log, 2}, a)},
		{transform.Add(a, zero), transform.Add(a, term.Const(-1))},
		{term.Formula(y, a), term.Formula(a, y)},
		{term.Named("z", term.Shift(a, 1)), term.Named("z", term.Shift(a, 2))},
		{term.Named("z", term.C(a, nil)), term.Named("z", term.C(a, contrasts.Helmert{}))},
		{term.Named("z", term.Relevel(a, frame.Int(1))), term.Named("z", term.Relevel(a, frame.Int(2)))},
	} {
		if term.Equal(pair[0], pair[1]) {
			t.Errorf("%v equals %v", pair[0], pair[1])
		}
	}
}

func TestQueries(t *testing.T) {
	f := term.Formula(transform.Log(y), term.Sum(term.Interact(a, transform.Add(b, a)), term.Offset(c), zero))
	matrix, rest := term.CollectMatrix(f)
	for _, c := range []struct{ what, got, want string }{
		{"variables", fmt.Sprint(term.Variables(f)), "[{y unknown} {a unknown} {b unknown} {c unknown}]"},
		{"factors and degree", fmt.Sprint(len(term.Factors(f)), term.Degree(f)), "4 2"},
		{"response", fmt.Sprint(term.HasResponse(f)), "true"},
		{"intercept had and omitted", fmt.Sprint(term.HasIntercept(f), term.OmitsIntercept(f)), "false true"},
		{"matrix terms", term.Name(matrix), "0 + a & (b + a)"},
		{"other terms", fmt.Sprint(rest), "[offset(c(unknown))]"},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %q, want %q", c.what, c.got, c.want)
		}
	}
	if term.HasResponse(term.Formula(zero, a)) || term.HasResponse(a) || !term.HasIntercept(term.Sum(term.Others(), one)) {
		t.Error("0 is no response, and the intercept is known before the columns are")
	}
}

func TestConcreteTerms(t *testing.T) {
	g := check.Must(term.NewCategorical(c, contrasts.Effects{}, frame.Values("d", "e", "f")))
	basis := check.Must(term.NewContinuous(transform.RawPoly(a, 2), 2))
	both := term.Interact(check.Must(term.NewContinuous(b, 1)), g)
	if got, want := both.String(), "b(continuous) & c(EffectsCoding:3→2)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	all := term.Sum(one, term.Interact(g, basis), term.Offset(a))
	for convention, want := range map[term.Convention]string{
		term.StatsModels: "(Intercept)|c: e & P: 1|c: f & P: 1|c: e & P: 2|c: f & P: 2",
		term.Patsy:       "Intercept|c[S.e]:P[0]|c[S.f]:P[0]|c[S.e]:P[1]|c[S.f]:P[1]",
	} {
		if got := strings.Join(check.Must(convention.CoefNames(all)), "|"); strings.ReplaceAll(got, term.Name(basis), "P") != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	_, err := term.Width(term.Sum(g, a))
	check.Mentions(t, err, "term a", "schema")
}

// roleless is a term that is neither a function, a transform nor a non-matrix term.
type roleless struct{}

func (roleless) String() string        { return "roleless" }
func (roleless) Operands() []term.Term { return nil }

func TestInvalidTermsCarryTheirErrors(t *testing.T) {
	deep, doubled := a, a
	for range limits.Nesting + 1 {
		deep = transform.Abs(deep)
		doubled = term.Named("t", transform.Mul(doubled, doubled))
	}
	for word, invalid := range map[string]term.Term{
		"1, 0 and -1":          term.Const(2),
		"nil":                  term.Sum(a, nil),
		"absence":              term.Interact(term.Sum(zero, a), b),
		"non-matrix":           term.Interact(a, term.Offset(b)),
		"positive integer":     term.Power(a, 0),
		"formula cannot":       term.Sum(term.Formula(y, a)),
		"outside any function": transform.Log(term.Others()),
		"must also be":         roleless{},
		"function is nil":      term.Call(nil, a),
		"levels of nesting":    deep,
		"bytes in one term":    doubled,
	} {
		check.Mentions(t, term.Err(term.Formula(y, term.Cross(b, term.Remove(term.Sum(invalid, a), c)))), word)
	}
	check.Mentions(t, term.Err(term.FormulaTerm{}), "nil")
}

func TestGoFunctionsAreNotCalledOnMissingValues(t *testing.T) {
	data := check.Must(frame.New(frame.Floats("a", []float64{1, math.NaN(), 3}), frame.Ints("b", []int{4, 5, 6})))
	step := term.FuncN("step", 2, func(v []float64) float64 { return frame.Bool(v[0] > 2).Float() * v[1] })
	m := check.Must(modelcols.ModelMatrix(term.Sum(zero, term.Call(step, a, term.Interact(a, b))), data))
	check.Close(t, "values", m.RawMatrix().Data, []float64{0, 18}, 0)
}

// smooth has a parameter that is not among its operands.
type smooth struct{ knots int }

func (s smooth) String() string      { return fmt.Sprintf("s(x, %d)", s.knots) }
func (smooth) Operands() []term.Term { return []term.Term{term.Var("x")} }
func (smooth) Role() string          { return "s" }

func TestNonMatrixTermsThatDifferAreNotMerged(t *testing.T) {
	check.Mentions(t, term.Err(term.Sum(smooth{5}, smooth{9})), "s(x, 5) and s(x, 9)", "operand")
	if same := term.Sum(smooth{5}, smooth{5}); !term.Equal(same, smooth{5}) {
		t.Errorf("a repeat gives %v", same)
	}
}
