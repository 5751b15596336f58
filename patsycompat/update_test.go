package patsycompat_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

func TestUpdate(t *testing.T) {
	for _, c := range []struct {
		env                   patsycompat.Env
		formula, change, want string
	}{
		{patsycompat.Env{}, "y ~ x", ". + z", "y ~ 1 + x + z"},
		{patsycompat.Env{}, "y ~ x", "~ z - 1", "y ~ 0 + z"},
		{patsycompat.Env{}, "x + z", ". ~ . - x", "1 + z"},
		{patsycompat.Env{}, "s + f ~ x", ". + k ~ .", "s + f + k ~ 1 + x"},
		{patsycompat.Env{}, "`a b` ~ x", "np.log(. + 1) ~ .", "np.log(`a b` + 1) ~ 1 + x"},
		{patsycompat.Env{}, "y > 0 ~ x", "I(. * 2) ~ .", "I((y > 0) * 2) ~ 1 + x"},
		{patsycompat.Env{}, "y ~ . - x", ". ~ . - z", "y ~ 1 + . - x - z"},
		{mixedEnv, "y ~ x + z + (1 | a/b)", ".^2 - (1 | a)", "y ~ 1 + x + z + x:z + (1 | a:b)"},
		{absorbEnv, "y ~ x + z | a", ". + fe(a):. - fe(a)", "y ~ 1 + x + z + fe(a):x + fe(a):z"},
	} {
		updated := check.Must(c.env.Update(check.Must(c.env.Parse(c.formula)), c.change))
		if got, err := c.env.Format(updated); got != c.want || len(updated.Warnings()) > 0 {
			t.Errorf("%s by %s: got %q, %v and the warnings %v, want %q", c.formula, c.change, got, err, updated.Warnings(), c.want)
		}
	}
}

func TestUpdateMatchesAFactorByItsSpelling(t *testing.T) {
	updated := check.Must(patsycompat.Update(parse("y ~ I(z^2) + I(x^2) - 1"), "~ . - I(z**2) - I(x ^ 2)"))
	if got := check.Must(patsycompat.Format(updated)); got != "y ~ 0 + I(z ^ 2)" || len(updated.Warnings()) != 1 {
		t.Errorf("got %s, with the warnings %v", got, updated.Warnings())
	}
}

func TestUpdateRefuses(t *testing.T) {
	for change, word := range map[string]string{"log(.) ~ .": "sum of terms", ". ~ log(.)": "attribute", ". ~ . +": "ends"} {
		_, err := patsycompat.Update(parse("s + f ~ x"), change)
		check.Mentions(t, err, word)
	}
}

func removalIn(warnings []diag.Warning) string {
	i := slices.IndexFunc(warnings, func(w diag.Warning) bool { return w.Kind == diag.ResponseRemoval })
	if i < 0 {
		return ""
	}
	return warnings[i].Message
}

func TestAMinusInTheResponseShowsTheArithmetic(t *testing.T) {
	for formula, form := range map[string]string{
		"dead + (n - dead) ~ dose": "write dead + I(n - dead)",
		"log(a) - log(b) ~ x":      "write I(log(a) - log(b))",
		"(a - b - c) ~ x":          "write I(a - b - c)",
		"y - 1 ~ x":                "write I(y - 1)",
	} {
		f := parse(formula)
		if got := removalIn(f.Warnings()); !strings.HasSuffix(got, form) {
			t.Errorf("%s: got %q, want %q", formula, got, form)
		}
		if removalIn(check.Must(patsycompat.Update(f, ". ~ z")).Warnings()) == "" {
			t.Errorf("%s: the warning is lost while the response stays", formula)
		}
		if got := removalIn(check.Must(patsycompat.Update(f, "k ~ .")).Warnings()); got != "" {
			t.Errorf("%s: the warning %q outlives the response", formula, got)
		}
	}
	for _, formula := range []string{"I(a - b) ~ x", "y ~ a*b - a", "a*b - a"} {
		if got := removalIn(parse(formula).Warnings()); got != "" {
			t.Errorf("%s: got %q", formula, got)
		}
	}
}
