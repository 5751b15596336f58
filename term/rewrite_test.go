package term_test

import (
	"testing"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// factor returns the term that a formula string has for the text.
func factor(text string) term.Term {
	return term.Terms(check.Must(patsycompat.Parse("0 + " + text)))[1]
}

// replace returns t with each old term replaced by the one that follows it.
func replace(t term.Term, pairs ...term.Term) term.Term {
	return term.Rewrite(t, func(t term.Term) term.Term {
		for i := 0; i < len(pairs); i += 2 {
			if term.Equal(t, pairs[i]) {
				return pairs[i+1]
			}
		}
		return t
	})
}

func TestARenamedFactorIsTheOneWrittenWithTheNewName(t *testing.T) {
	for before, after := range map[string]string{
		"np.log(a)":                       "np.log(d)",
		"I(a**2)":                         "I(d**2)",
		"lag(a)":                          "lag(d)",
		"np.abs(lead(a, 2))":              "np.abs(lead(d, 2))",
		"C(a, Sum)":                       "C(d, Sum)",
		"C(a, Treatment('a'))":            "C(d, Treatment('a'))",
		"offset(np.log(a))":               "offset(np.log(d))",
		"I(a * aa + b_a - a)":             "I(d * aa + b_a - d)",
		"I(a == 1)":                       "I(d == 1)",
		"np.clip(a=a, a_min=0, a_max=b)":  "np.clip(a=d, a_min=0, a_max=b)",
		"np.log(Q('a'))":                  "np.log(Q('d'))",
		"np.log(`a`)":                     "np.log(d)",
		"np.log(log) ":                    "np.log(`odd name`)",
		"I(np.e * e + 1e3 + center(b))":   "I(np.e * c + 1e3 + center(b))",
		"np.maximum(y, c)":                "np.maximum(c, y)",
		"bs(np.log(a), df=4):C(b, Diff) ": "bs(np.log(d), df=4):C(b, Diff)",
	} {
		got := replace(factor(before), a, d, term.Var("log"), term.Var("odd name"), term.Var("e"), c, y, c, c, y)
		if want := factor(after); !term.Equal(got, want) || term.Name(got) != term.Name(want) {
			t.Errorf("%s becomes %s, want %s", before, term.Name(got), term.Name(want))
		}
	}
}

func TestNamesFollowAnyRewrite(t *testing.T) {
	sum := term.Var("Sum")
	for _, c := range []struct {
		got  term.Term
		want string
	}{
		{replace(factor("I(a**2)"), a, transform.Add(b, c)), "I((b + c) ** 2)"},
		{replace(factor("np.log(a)"), a, transform.Add(b, c)), "np.log(b + c)"},
		{replace(factor("I(np.log(a) + b)"), transform.Log(a), transform.Exp(a)), "exp(a) + b"},
		{replace(factor("I(a**2)"), term.Const(2), term.Const(3)), "a ^ 3"},
		{replace(factor("C(Sum, Sum)"), sum, b), "C(b, Sum)"},
		{replace(term.C(a, contrasts.Helmert{}, frame.Values(1, 2)...), a, b), "C(b, Helmert, levels=[1, 2])"},
		{replace(term.Relevel(a, frame.Text("top")), a, b), "relevel(b, ref='top')"},
		{replace(transform.Lead(a, 2), a, b), "lead(b, 2)"},
		{replace(transform.Clip(a, zero, c), a, b), "clip(b, 0, c)"},
		{replace(term.Named("log(a)", transform.Exp(a)), a, b), "log(a)"},
		{replace(transform.Lag(term.Named("mine", a), 1), a, b), "lag(mine, 1)"},
	} {
		if got := term.Name(c.got); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestPrintedFormulasAreNotAmbiguous(t *testing.T) {
	added := transform.Add(a, b)
	for want, printed := range map[string]term.Term{
		"a + b + c":                     term.Sum(a, b, c),
		"(a + b) + c":                   term.Sum(added, c),
		"`a + b` + c":                   term.Sum(term.Var("a + b"), c),
		"(a & b) & c":                   term.Interact(transform.And(a, b), c),
		"(a + b) ~ (-c)":                term.Formula(added, transform.Neg(c)),
		". - (a + b)":                   term.Remove(term.Others(), added),
		"log(a + b) + log-odds":         term.Sum(transform.Log(added), term.Var("log-odds")),
		"offset(a + b) + (a > '+') + c": term.Sum(term.Offset(added), factor("(a > '+')"), c),
		"role((a + b) + c)":             term.Auxiliary("role", term.Part(term.Sum(added, c), term.PartTraits{})),
	} {
		if got := term.Name(printed); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
