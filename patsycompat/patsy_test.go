package patsycompat_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
	"github.com/termwise/termwise/term/transform"
)

func parse(formula string) term.FormulaTerm { return check.Must(patsycompat.Parse(formula)) }

func TestColumnsArePatsys(t *testing.T) {
	for _, formula := range reference.Formulas() {
		got := reference.CheckMatrix(t, formula, parse(formula))
		if want := reference.Names(formula); !slices.Equal(got, want) {
			t.Errorf("%s has the columns %q, want %q", formula, got, want)
		}
	}
}

func TestColumnsAreRs(t *testing.T) {
	for _, factor := range []string{
		"poly(x, 4)", "poly(k, 3)", "poly(x, 3, raw=True)", "ns(z, df=4)", "ns(z, df=1)",
		"ns(t, df=4, include_intercept=True, lower_bound=9, upper_bound=14)",
		"bs(t, df=5, lower_bound=9, upper_bound=14, extrapolation='extend')",
	} {
		reference.CheckMatrix(t, factor, parse("0 + "+factor))
	}
}

func TestExpansion(t *testing.T) {
	for formula, want := range map[string]string{
		"":                        "~ 1",
		"y ~ x + -1":              "y ~ 0 + x",
		"y ~ x - (-0)":            "y ~ 0 + x",
		"-1 + x":                  "~ 0 + x",
		"y + 1 ~ 0":               "1 + y ~ 0",
		"0 ~ x":                   "~ 1 + x",
		"(a + b + c)^2 - a:b":     "~ 1 + a + b + c + a & c + b & c",
		"`dose mg`:log(`a``b`)":   "~ 1 + dose mg & log(`a``b`)",
		"y ~ x %in% .":            "y ~ 1 + a & b & c & x",
		"y ~ (. - b)**2":          "y ~ 1 + a + c + a & c",
		"log(y) ~ .:a":            "log(y) ~ 1 + a + b & a + c & a",
		"y ~ x + offset(log( w))": "y ~ 1 + x + offset(log(w))",
		"größe + I(x\n+ 1)":       "~ 1 + größe + I(x + 1)",
	} {
		if got := term.Name(term.Expand(parse(formula), []string{"a", "b", "c", "y"})); got != want {
			t.Errorf("%q is %q, want %q", formula, got, want)
		}
	}
}

func TestSpellingsOfOneThing(t *testing.T) {
	for _, pair := range [][2]string{
		{"I(x^2)", "I(x**2)"}, {"log(w)", "numpy.log(w)"}, {"lag(x)", "lead(x, -1)"},
		{"C(k, levels=range(1, 11))", "C(k, levels=(1, 2, 3, 4, 5, 6, 7, 8, 9, 10,))"},
		{"bs(t, knots=np.linspace(6, 18, 3))", "bs(t, None, np.array([6, 2*6, 0x12]))"},
		{"bs(t, knots=np.arange(6., 19, 6))", "bs(t, knots=[6, 12, 1_8])"},
		{"C(k, Treatment(position=1))", "C(k, Treatment(2))"}, {"C(a, FullDummy)", "C(a, [[1,0,0], [0,1,0], [0,0,1]])"},
		{"I(x - np.percentile(x, 50))", "I(x - median(x))"}, {`I(a == 'l\x6fw')`, `I(a == "low")`},
		{"cr(x, 3, constraints=[1, 1, 0, 2])", "cr(x, 3, constraints=[[1, 1, 0, 2]])"},
	} {
		a := check.Must(patsycompat.DMatrix(pair[0], reference.Table()))
		b := check.Must(patsycompat.DMatrix(pair[1], reference.Table()))
		if !mat.Equal(a, b) {
			t.Errorf("%s differs from %s", pair[0], pair[1])
		}
	}
}

func TestParsedTermsAreGoTerms(t *testing.T) {
	a, x, y := term.Var("a"), term.Var("x"), term.Var("y")
	want := term.Formula(transform.Log(y), term.Sum(
		term.Const(1),
		term.Cross(a, spline.BS(x, spline.DF(4))),
		term.C(a, contrasts.Effects{Base: contrasts.ByPosition(-1)}),
		transform.Lag(x, 2),
	))
	if got := parse("log(y) ~ a*bs(x, df=4) + C(a, Sum) + lag(x, 2)"); !term.Equal(got, want) || got.Convention() != term.Patsy {
		t.Errorf("got %s, want %s", term.Name(got), term.Name(want))
	}
}

func TestSuspectTermsWarn(t *testing.T) {
	for formula, want := range map[string]int{
		"x**2": 1, "log(x)^3 + (z)**2": 2, "(x + z)**2": 0, "x**1": 0, ".^2": 0, "I(x**2)": 0,
		"s/n ~ x": 1, "y*w ~ x": 1, "y - 1 ~ x": 2, "s + (n - s) ~ x": 3, "s + f ~ a*b - a": 0, "I(s/n) ~ x - 1": 0,
		"a*b - a:B": 1, "a*b - b:a": 0, "(a + b + c)**2 - a*d": 0, "y ~ . - x": 0,
		"y ~ (1 + k | g)": 1, "I(k | g)": 0,
	} {
		got := parse(formula).Warnings()
		if len(got) != want {
			t.Errorf("%s has the warnings %v, want %d", formula, got, want)
		}
		for _, warning := range got {
			if !strings.Contains(warning.Message, "I(") {
				t.Errorf("%s: the warning %q gives no remedy", formula, warning)
			}
		}
	}
}

func TestEnv(t *testing.T) {
	data := check.Must(frame.New(
		frame.Floats("x", []float64{1, 2, 3}),
		frame.Floats("k", []float64{7, 8, 9}),
		frame.Strings("g", []string{"a", "b", "a"}),
	))
	env := patsycompat.Env{
		Constants: map[string]frame.Value{"k": frame.Int(10)},
		Lists:     map[string][]frame.Value{"order": frame.Values("b", "a")},
		Functions: []term.Function{term.Func("log", func(x float64) float64 { return -x })},
		Codings:   map[string]contrasts.Coding{"Half": contrasts.Explicit{Rows: [][]float64{{-0.5}, {0.5}}}},
		Calls: map[string]func(*patsycompat.Args) term.Term{"times": func(a *patsycompat.Args) term.Term {
			return transform.Mul(a.Term("x"), term.Const(a.Float("by", 2)))
		}},
	}
	m := check.Must(env.DMatrix("0 + C(g, Half, order) + I(k*x) + `k` + log(x) + np.log(x) + times(x) + times(x, by=k)", data))
	check.Close(t, "first row", m.RawRowView(0), []float64{0.5, 10, 7, -1, 0, 2, 10}, 0)
	_, err := env.Parse("time(x)")
	check.Mentions(t, err, `"times"`)
	_, err = env.Parse("times(x, bye=3)")
	check.Mentions(t, err, `"bye"`, `"by"`)
}

func TestSidesMustSuitTheCall(t *testing.T) {
	_, err := patsycompat.DMatrix("y ~ x", reference.Table())
	check.Mentions(t, err, "DMatrices")
	_, _, err = patsycompat.DMatrices("x", reference.Table())
	check.Mentions(t, err, "no response")
}

func TestDemoData(t *testing.T) {
	data := check.Must(patsycompat.DemoData(2, 5, "y", "a", "x"))
	x := check.Must(data.Column("x"))
	y := check.Must(data.Column("y"))
	check.Close(t, "normals", slices.Concat(x.Floats(), y.Floats()), reference.Numbers("demo_data", "values"), 1e-14)
}

func TestBalanced(t *testing.T) {
	balanced := check.Must(patsycompat.Balanced(map[string]int{"b": 3, "a": 2}, 2))
	for i, want := range []string{"[a1 a1 a1 a2 a2 a2 a1 a1 a1 a2 a2 a2]", "[b1 b2 b3 b1 b2 b3 b1 b2 b3 b1 b2 b3]"} {
		if got := fmt.Sprint(balanced.Columns()[i].Strings()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	_, err := patsycompat.Balanced(map[string]int{"a": 1 << 20, "b": 1 << 20}, 1)
	check.Mentions(t, err, "limit")
}
