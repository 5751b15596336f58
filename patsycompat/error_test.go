package patsycompat_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/machine/parallel"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

func TestErrorsUnderlineTheirCause(t *testing.T) {
	for marked, word := range map[string]string{
		"x +‹›":                             "ends",
		"‹(›x + z":                          "not closed",
		"x + z‹)›":                          "closes nothing",
		"x * ‹*› z":                         "expected a term",
		"y ~ x ‹~› z":                       "only one",
		"x + (‹~›z)":                        "expected a term",
		"x + ‹50›":                          "50",
		"z + ‹a:1›":                         "intercept",
		"‹(1 + a)*b›":                       "intercept",
		"x**‹z›":                            "positive integer",
		"(a + b)**‹1.5›":                    "positive integer",
		"‹-x›":                              "I(-x)",
		"‹dose mg›":                         "backticks",
		"np.log(x)‹.›T":                     "backticks",
		"x ‹$› z":                           "not part of",
		"Q(‹'dose)›":                        "not closed",
		"‹`dose›":                           "not closed",
		"x + ‹'a'›":                         "no column",
		"I(x +‹)›":                          "expected a value",
		"I(x ‹and› z)":                      "use &",
		"I(‹0 < x < 1›)":                    "chained",
		"I(x‹[›0])":                         "indexing",
		"I(__import__('os')‹.›getpid())":    "attribute",
		"‹centre›(x)":                       `"center"`,
		"I(1 + ‹np.lg›(x))":                 `"log"`,
		"I(‹np.pie› * x)":                   `"pi"`,
		"bs(x, ‹dff›=4)":                    `"df"`,
		"bs(x, df=4, ‹df›=5)":               "repeated",
		"bs(x, 4, df=‹5›)":                  "twice",
		"bs(df=4, ‹x›)":                     "keyword",
		"bs(x, df=‹'four'›)":                "whole number",
		"bs(x, knots=‹3›)":                  "list",
		"bs(x, 4, include_intercept=‹yes›)": "True or False",
		"‹bs(x)›":                           "df or knots",
		"‹bs(x, df=2)›":                     "too small",
		"‹bs(df=4)›":                        "needs the argument x",
		"log(x, ‹2›)":                       "no more than 1",
		"np.std(x, ‹1›)":                    "ddof=",
		"cc(t, 4, constraints=‹'middle'›)":  "middle",
		"C(a, ‹Treatmint›)":                 `"Treatment"`,
		"C(a, Treatment(‹low›))":            "quotes",
		"a:‹offset(x)›":                     "non-matrix",
		"‹.› ~ x":                           "predictors",

		// These need the data.
		"x + ‹flg›":                        `"flag"`,
		"I(x + ‹Q('nope')›)":               "nope",
		"I(1 + ‹np.log(a)›)":               "not text",
		"‹center(a)›":                      "not text",
		"‹I(a == 1)›":                      "compared",
		"I(x > ‹0 & z›)":                   "parentheses",
		"‹log(C(k))›":                      "categorical",
		"‹C(bs(x, df=3))›":                 "one column",
		"‹C(a, Treatment('lo'))›":          `"low"`,
		"‹C(a, Treatment(3))›":             "position",
		"‹C(a, levels=['low', 'top'])›":    `"mid"`,
		"‹C(a, levels=[1, 2])›":            "integer",
		"‹C(k, levels=[1, 2, 5, 10, 1.])›": "repeated level",
		"‹C(a, [[1], [2]])›":               "3 levels",
		"‹bs(x, df=4, lower_bound=0)›":     "extrapolation",
		"x + ‹offset(a)›":                  "numbers",
	} {
		checkUnderlines(t, patsycompat.Env{}, marked, word)
	}
}

// checkUnderlines checks that a formula fails with an error that has the word,
// and that underlines the span which is marked between ‹ and ›.
func checkUnderlines(t *testing.T, env patsycompat.Env, marked, word string) {
	t.Helper()
	before, rest, _ := strings.Cut(marked, "‹")
	inside, after, _ := strings.Cut(rest, "›")
	formula := before + inside + after
	f, err := env.Parse(formula)
	if err == nil {
		_, err = modelcols.BuildTerm(f, reference.Table())
	}
	check.Mentions(t, err, word)
	want := diag.Origin{Code: formula, Start: len(before), End: len(before + inside)}
	if located, ok := errors.AsType[*diag.Error](err); !ok || located.Origin != want {
		t.Errorf("%s: got %v", marked, err)
	}
}

func variables(n int, separator string) string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint("v", i)
	}
	return strings.Join(names, separator)
}

func TestLimits(t *testing.T) {
	for _, formula := range []string{
		strings.Repeat("x + ", limits.FormulaBytes/4) + "x",
		strings.Repeat("(", 5000) + "x" + strings.Repeat(")", 5000),
		strings.Repeat("+", 5000) + "x",
		strings.Repeat("log(", 5000) + "x" + strings.Repeat(")", 5000),
		"I(" + variables(5000, "*") + ")",
		"I(" + variables(5000, "**") + ")",
		"." + strings.Repeat(":x", 5000),
		variables(40, "*"),
		variables(100, ":"),
		"(" + variables(2000, "+") + ")**2",
		"bs(x, df=1e9)", "bs(x, knots=range(1000000000))", "poly(x, 1000)",
	} {
		if _, err := patsycompat.Parse(formula); !errors.As(err, new(*limits.Error)) {
			t.Errorf("%.40s: got %.200v, want a limit", formula, err)
		}
	}
	for _, formula := range []string{variables(10_000, " + "), "I(" + variables(10_000, " + ") + ")"} {
		if got := len(term.Variables(parse(formula))); got != 10_000 {
			t.Errorf("%.40s has %d variables", formula, got)
		}
	}
}

// FuzzParse holds that no string causes a panic in any stage, and that one
// which works can be printed and saved.
func FuzzParse(f *testing.F) {
	for _, formula := range reference.Formulas() {
		f.Add(formula)
	}
	for _, formula := range []string{
		"y ~ (. - a)^2", "`x` + lag(a, 2):lead(x)", "ns(z, df=3) + poly(x, 2) + offset(w)", "I(x - np.quantile(x, .2)/std(x))",
		"offset(np.log(w)) + offset(0)",
		"cbind(k, 11 - k) ~ factor(k) + relevel(a, ref='top') + x %in% b", "cut(x, c(-Inf, seq(-1, 1, .5), 2:3), right=F)",
		"lag(x, by=a) + lead(a, 2, by=[a, b], time=k)", "center(x, by=a:b) + I(k %in% c(1, 2)) + as.numeric(flag == TRUE)",
		"C(k, Hypothesis([[1, -1, 0, 0]], ['h']), range(11))", "bs(x, knots=np.linspace(0, 1, 2), extrapolation='na')",
	} {
		f.Add(formula)
	}
	data := reference.Table().Slice(0, 12)
	f.Fuzz(func(t *testing.T, formula string) {
		parsed, err := patsycompat.Parse(formula)
		if err != nil {
			return
		}
		columns, err := modelcols.BuildTerm(parsed, data, modelcols.MaxCells(1e4))
		if err != nil {
			if errors.Is(err, parallel.ErrPanic) {
				t.Fatal(err)
			}
			return
		}
		design := columns.Predictors.Design()
		var saved bytes.Buffer
		if err := design.Save(&saved); err != nil {
			t.Fatal(err)
		}
		again := check.Must(modelcols.Build(check.Must(apply.Load(&saved)), data))
		check.Close(t, "loaded", again.Predictors.RawMatrix().Data, columns.Predictors.RawMatrix().Data, 0)
		text, err := patsycompat.Format(design.Formula())
		if err != nil {
			t.Fatal(err)
		}
		if _, err := patsycompat.Parse(text); err != nil {
			t.Fatalf("%q does not parse: %v", text, err)
		}
	})
}
