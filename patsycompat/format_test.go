package patsycompat_test

import (
	"bytes"
	"encoding/json"
	"regexp"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/edit"
	"github.com/termwise/termwise/term/transform"
)

func TestFormat(t *testing.T) {
	x, odd := term.Var("x"), term.Var("dose mg")
	for want, f := range map[string]term.Term{
		"x ~ 0 + `dose mg`:x":        term.Formula(x, term.Sum(term.Interact(odd, x), term.Const(0))),
		"I((x + 1) * `dose mg`)":     transform.Mul(transform.Add(x, term.Const(1)), odd),
		"I(x - (x - 1)) + I(-x ^ 2)": term.Sum(transform.Sub(x, transform.Sub(x, term.Const(1))), transform.Neg(transform.Pow(x, term.Const(2)))),
		"I(cbind(x, `dose mg`)) ~ 1": term.Formula(transform.Bind(x, odd), term.Const(1)),
		"C(x, Sum(position=0))":      term.C(x, contrasts.Effects{}),
		"0 + x + (. - `dose mg`)":    term.Sum(x, term.Remove(term.Others(), odd, term.Const(1))),
	} {
		if got, err := patsycompat.Format(f); got != want {
			t.Errorf("got %q and %v, want %q", got, err, want)
		}
	}
	_, err := patsycompat.Format(term.Named("z", transform.Log(x)))
	check.Mentions(t, err, "cannot be written")
}

func TestFormatKeepsTheDot(t *testing.T) {
	for formula, want := range map[string]string{
		"y ~ .":                       "y ~ 1 + .",
		"y ~ . - x":                   "y ~ 1 + . - x",
		"y ~ . - x - 1 + log(x)":      "y ~ 0 + . - x + log(x)",
		"y ~ a + (. - a - b)":         "y ~ 1 + a + (. - a - b)",
		"y ~ (. - x)^2 - (a + a:b)":   "y ~ 1 + (. - x)**2 - (a + a:b)",
		"y ~ (a + b)*. + a/(.:x)":     "y ~ 1 + (a + b)*. + a/.:x",
		"y ~ a*(b/.) + offset(w)":     "y ~ 1 + a*(b/.) + offset(w)",
		"y ~ (a:b):. + .:(x + `z z`)": "y ~ 1 + a:b:. + .:(x + `z z`)",
	} {
		f := parse(formula)
		got, err := patsycompat.Format(f)
		if got != want {
			t.Errorf("%s is printed as %q and %v, want %q", formula, got, err, want)
		} else if again := parse(got); !term.Equal(again, f) {
			t.Errorf("%s reads back as %s, not %s", formula, term.Name(again), term.Name(f))
		}
	}
	_, err := patsycompat.Format(term.Interact(term.Sum(term.Const(1), term.Var("a")), term.Others()))
	check.Mentions(t, err, "cannot be written")
}

func TestFormatQuotesAColumnThatAConstantHides(t *testing.T) {
	env := patsycompat.Env{Constants: map[string]frame.Value{"k": frame.Int(2)}}
	if got := check.Must(env.Format(term.Var("k"))); got != "`k`" {
		t.Errorf("got %s", got)
	}
}

// checkPrintsBack checks that the formula of a design, once it is saved and
// loaded, prints as a string that gives the same terms and the same columns.
func checkPrintsBack(t *testing.T, env patsycompat.Env, f term.FormulaTerm, data frame.Source) {
	t.Helper()
	want := check.Must(modelcols.BuildTerm(f, data)).Predictors
	var file bytes.Buffer
	check.Must(0, want.Design().Save(&file))
	loaded := check.Must(apply.Load(&file)).Formula()
	text, err := env.Format(loaded)
	if err != nil {
		t.Errorf("%s: %v", term.Name(f), err)
		return
	}
	again := check.Must(env.Parse(text))
	if !term.Equal(again.Predictors(), loaded.Predictors()) {
		t.Errorf("%s reads back as other terms than %s", text, term.Name(loaded))
	}
	got := check.Must(modelcols.BuildTerm(again, data)).Predictors
	check.Close(t, text, got.RawMatrix().Data, want.RawMatrix().Data, 0)
}

func TestFormatOfLoadedFormulas(t *testing.T) {
	for _, formula := range reference.Formulas() {
		checkPrintsBack(t, patsycompat.Env{}, parse(formula), reference.Table())
	}
	for _, model := range claimedFormulas {
		for formula := range model.printed {
			checkPrintsBack(t, model.env, check.Must(model.env.Parse(formula)), reference.Table())
		}
	}
}

func TestANameWithADotIsRenamedWhole(t *testing.T) {
	got := edit.Rename(parse("np.log(pre.1 + pre) + as.numeric(as)"), map[string]string{"pre.1": "u", "pre": "v", "as": "w"})
	if want := parse("np.log(u + v) + as.numeric(w)"); !term.Equal(got, want) {
		t.Errorf("got %s", term.Name(got))
	}
}

func TestRenamedCallsAreNamedForTheirColumns(t *testing.T) {
	for _, formula := range []string{
		"np.log(x)", "I(x**2)", "lag(x)", "C(x, Sum)", "offset(x + 1)", "bs(x, df=4):a", "I(Q('x') + x)",
		"center(a, by=x)", "lead(a, by=[b, x], time=x)", "cut(x, c(1, 2, 3))", "relevel(factor(x), ref=2)", "I(x - np.mean(x))",
	} {
		got := edit.Rename(parse(formula), map[string]string{"x": "z"})
		want := parse(regexp.MustCompile(`\bx\b`).ReplaceAllString(formula, "z"))
		if !term.Equal(got, want) {
			t.Errorf("%s is renamed as %s, want %s", formula, term.Name(got), term.Name(want))
		}
	}
}

func TestAFormulaStringInJSONPointsToParse(t *testing.T) {
	var f term.FormulaTerm
	check.Mentions(t, json.Unmarshal([]byte(`"y ~ x"`), &f), "patsycompat.Parse")
}
