package patsycompat_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

// random returns the constructor of a random effect for each term of a grouping.
func random(role, notation string) func(effects, grouping term.Term) term.Term {
	return func(effects, grouping term.Term) term.Term {
		part := traits.Part(effects, traits.Statistical{})
		var terms []term.Term
		for _, group := range term.Terms(grouping) {
			terms = append(terms, term.Notated(notation, term.Auxiliary(role, part, term.Group(group))))
		}
		return term.Sum(terms...)
	}
}

var (
	correlated  = random("correlated", "({0} | {1})")
	independent = random("independent", "({0} || {1})")

	mixedEnv = patsycompat.Env{Model: struct {
		traits.Statistical
		traits.Grammar
	}{Grammar: traits.Grammar{Bar: correlated, DoubleBar: independent}}}
)

func effect(groups []term.Term) term.Term { return term.Auxiliary("fe", term.Group(groups...)) }

func slopes(calls []term.FunctionTerm, rest term.Term) term.Term {
	var groups []term.Term
	for _, call := range calls {
		groups = append(groups, call.Operands()...)
	}
	if term.HasIntercept(rest) {
		return effect(groups)
	}
	return term.Notated("fe({0}):{1}", term.Auxiliary("fe", term.Group(groups...), traits.Part(rest, traits.FullRank)))
}

func instruments(endogenous, excluded term.Term) term.Term {
	return term.Notated("({0} ~ {1})", term.Auxiliary("iv", traits.PartBeside(endogenous), traits.PartBeside(excluded)))
}

func effectsAfterBar(sections []term.Term) term.Term {
	terms := []term.Term{sections[0]}
	for _, t := range term.Terms(term.Sum(sections[1:]...)) {
		if term.IsMatrix(t) {
			t = effect([]term.Term{t})
		}
		terms = append(terms, t)
	}
	return term.Sum(terms...)
}

var absorbEnv = patsycompat.Env{Model: struct {
	traits.Statistical
	traits.Grammar
}{Grammar: traits.Grammar{
	Calls: map[string]func([]term.Term) term.Term{
		"fe": effect,
		"squared": func(args []term.Term) term.Term {
			if len(args) != 1 {
				return term.Invalid(errors.New("squared takes one argument"))
			}
			return term.Sum(args[0], transform.Square(args[0]))
		},
	},
	Interaction: slopes,
	Tilde:       instruments,
	Sections:    effectsAfterBar,
}}}

// survivalEnv has a response of its own, strata, and a smooth with a keyword.
var survivalEnv = patsycompat.Env{
	Model: traits.Grammar{Calls: map[string]func([]term.Term) term.Term{
		"Surv":   func(args []term.Term) term.Term { return term.Sum(args...) },
		"strata": func(args []term.Term) term.Term { return term.Auxiliary("strata", term.Group(args...)) },
	}},
	Calls: map[string]func(*patsycompat.Args) term.Term{"s": func(a *patsycompat.Args) term.Term {
		x := a.Term("x")
		k := a.Int("k", 10)
		return term.Notated(fmt.Sprintf("s({0}, k=%d)", k), term.Auxiliary("s", x, term.Const(float64(k))))
	}},
}

// claimedFormulas gives, for each model, formulas and how they are printed.
var claimedFormulas = []struct {
	env     patsycompat.Env
	printed map[string]string
}{
	{mixedEnv, map[string]string{
		"y ~ x + (1 | a)":                "y ~ 1 + x + (1 | a)",
		"y ~ (x | a) + (1 + x | a)":      "y ~ 1 + (1 + x | a)",
		"y ~ (0 + x | a)":                "y ~ 1 + (0 + x | a)",
		"y ~ (x - 1 | a) - 1":            "y ~ 0 + (0 + x | a)",
		"y ~ (1 | a:b)":                  "y ~ 1 + (1 | a:b)",
		"y ~ (1 | a/b)":                  "y ~ 1 + (1 | a) + (1 | a:b)",
		"y ~ (1 | a/b) - (1 | b:a)":      "y ~ 1 + (1 | a)",
		"y ~ (b*x || a)":                 "y ~ 1 + (1 + b + x + b:x || a)",
		"y ~ (x > 0 | a) + I(flag|flag)": "y ~ 1 + (1 + (x > 0) | a) + I(flag | flag)",
		"y ~ (bs(x, df=4) | C(k))":       "y ~ 1 + (1 + bs(x, df=4) | C(k))",
		"y ~ . - a + (1 | a)":            "y ~ 1 + . - a + (1 | a)",
	}},
	{absorbEnv, map[string]string{
		"y ~ x + fe(a)":                 "y ~ 1 + x + fe(a)",
		"y ~ fe(a):fe(b)":               "y ~ 1 + fe(a:b)",
		"y ~ x:fe(a)":                   "y ~ 1 + fe(a):x",
		"y ~ fe(a)*x":                   "y ~ 1 + fe(a) + x + fe(a):x",
		"y ~ fe(a)*x - x":               "y ~ 1 + fe(a) + fe(a):x",
		"y ~ fe(a):fe(b):x:z":           "y ~ 1 + fe(a:b):x:z",
		"y ~ (fe(a) + b):(x + z)":       "y ~ 1 + fe(a):x + fe(a):z + b:x + b:z",
		"y ~ fe(a):squared(x)":          "y ~ 1 + fe(a):x + fe(a):square(x)",
		"y ~ b:squared(x)":              "y ~ 1 + b:x + b:square(x)",
		"y ~ x + (z + t ~ w*k)":         "y ~ 1 + x + (z + t ~ w + k + w:k)",
		"y ~ x | a + b | z ~ w":         "y ~ 1 + x + fe(a) + fe(b) + (z ~ w)",
		"y ~ 1 | a:b":                   "y ~ 1 + fe(a:b)",
		"y ~ x - 1 | z ~ w":             "y ~ 0 + x + (z ~ w)",
		"y ~ . - a | a":                 "y ~ 1 + . - a + fe(a)",
		"y ~ I(flag | flag) | fe(a):x ": "y ~ 1 + I(flag | flag) + fe(a):x",
	}},
	{survivalEnv, map[string]string{
		"Surv(t, flag) ~ x + strata(a, b)": "t + flag ~ 1 + x + strata(a:b)",
		"y ~ s(x, k=5) + s(z)":             "y ~ 1 + s(x, k=5) + s(z, k=10)",
	}},
}

func TestClaimedSyntaxPrintsAndParsesBack(t *testing.T) {
	for _, model := range claimedFormulas {
		for formula, want := range model.printed {
			f := check.Must(model.env.Parse(formula))
			got, err := model.env.Format(f)
			if got != want {
				t.Errorf("%s is printed as %q and %v, want %q", formula, got, err, want)
				continue
			}
			if again := check.Must(model.env.Parse(got)); !term.Equal(again, f) {
				t.Errorf("%s reads back as %s", formula, term.Name(again))
			}
			if len(f.Warnings()) > 0 {
				t.Errorf("%s has the warnings %v", formula, f.Warnings())
			}
		}
	}
}

func TestClaimedSyntaxIsItsConstructor(t *testing.T) {
	y, x, g := term.Var("y"), term.Var("x"), term.Var("g")
	want := term.Formula(y, term.Sum(term.Const(1), independent(term.Sum(term.Const(0), x), g)))
	if got := check.Must(mixedEnv.Parse("y ~ (0 + x || g)")); !term.Equal(got, want) {
		t.Errorf("got %s, want %s", term.Name(got), term.Name(want))
	}
}

func TestTheStagesSeeInteractionsWhole(t *testing.T) {
	want := check.Must(absorbEnv.Parse("y ~ fe(g)*(x + z)"))
	for _, f := range []term.Term{
		check.Must(absorbEnv.Parse("y ~ fe(g)*(. - g)")),
		term.Formula(term.Var("y"), term.Sum(term.Const(1),
			term.Cross(term.Syntax("fe", term.Var("g")), term.Sum(term.Var("x"), term.Var("z"))))),
	} {
		got := modeltype.Rewrite(term.Expand(f, []string{"y", "g", "x", "z"}), absorbEnv.Model)
		if !term.Equal(got, want) {
			t.Errorf("%s is %s, want %s", term.Name(f), term.Name(got), term.Name(want))
		}
		check.Must(absorbEnv.Format(f))
	}
}

func TestUnclaimedSyntaxNamesItsModel(t *testing.T) {
	for _, c := range []struct {
		env            patsycompat.Env
		formula, owner string
	}{
		{patsycompat.Env{}, "y ~ x + (1 | g)", diag.MixedSyntax},
		{patsycompat.Env{}, "y ~ (x - 1 | g/h)", diag.MixedSyntax},
		{patsycompat.Env{}, "y ~ (x || g)", diag.MixedSyntax},
		{patsycompat.Env{}, "y ~ x || g", diag.MixedSyntax},
		{absorbEnv, "y ~ fe(h) + (1 | g)", diag.MixedSyntax},
		{patsycompat.Env{}, "y ~ x:fe(g)", diag.AbsorbSyntax},
		{patsycompat.Env{}, "y ~ x + (d ~ z)", diag.AbsorbSyntax},
		{patsycompat.Env{}, "y ~ x | g + h | d ~ z", diag.AbsorbSyntax},
		{patsycompat.Env{}, "y ~ 1 | g", diag.AbsorbSyntax},
		{mixedEnv, "y ~ (1 | g) + fe(h)", diag.AbsorbSyntax},
	} {
		_, err := c.env.Parse(c.formula)
		if unclaimed, ok := errors.AsType[*diag.UnclaimedError](err); !ok || unclaimed.Package != c.owner {
			t.Errorf("%s: got %v, want the syntax of %s", c.formula, err, c.owner)
		}
		check.Mentions(t, err, c.owner+".Parse")
	}
}

func TestTheStagesNameTheModelOfAnUnclaimedCall(t *testing.T) {
	for owner, f := range map[string]term.Term{
		diag.MixedSyntax:  parse("y ~ ((x + z) | a)"),
		diag.AbsorbSyntax: term.Syntax("fe", term.Var("a")),
	} {
		_, err := modelcols.Learn(f, reference.Table())
		if unclaimed, ok := errors.AsType[*diag.UnclaimedError](err); !ok || unclaimed.Package != owner {
			t.Errorf("%s: got %v, want the syntax of %s", term.Name(f), err, owner)
		}
	}
}

func TestExplainShowsClaimedSyntax(t *testing.T) {
	for formula, env := range map[string]patsycompat.Env{"(1 + x || a:b)": mixedEnv, "fe(a):x": absorbEnv, "(z ~ w + k)": absorbEnv} {
		if text := check.Must(env.IncrDBuilder(formula, reference.Table())).Explain(); !strings.Contains(text, formula) {
			t.Errorf("%s is not in\n%s", formula, text)
		}
	}
}

func TestABarThatIsAnOrPointsToTheModels(t *testing.T) {
	for _, formula := range []string{"y ~ (k | g)", "y ~ k | g"} {
		f := parse(formula)
		if got := term.Name(f); got != "y ~ 1 + (k | g)" {
			t.Errorf("%s is %s", formula, got)
		}
		if w := f.Warnings(); len(w) != 1 || !strings.Contains(w[0].Message, "termwise mixed") {
			t.Errorf("%s has the warnings %v", formula, w)
		}
	}
}

func TestErrorsInClaimedSyntax(t *testing.T) {
	for marked, word := range map[string]string{
		"y ~ 1 ‹|› g":          "parentheses",
		"y ~ (1 | g ‹|› h)":    "parentheses",
		"y ~ (1 | ‹)›":         "expected a term",
		"y ~ (‹x | 1›)":        "grouped only by",
		"y ~ x:(‹1 | g›)":      "non-matrix",
		"y ~ ((‹1 | h›) | g)":  "inside another",
		"y ~ (‹. | g›)":        "name the columns",
		"(‹1 | g›) ~ x":        "predictors",
		"y ~ I(a ‹||› b) + x ": "use |",
	} {
		checkUnderlines(t, mixedEnv, marked, word)
	}
	for marked, word := range map[string]string{
		"y ~ ‹fe()›":            "needs a variable",
		"y ~ log(‹fe›(g))":      "inside an expression",
		"y ~ ‹fee›(g)":          `"fe"`,
		"y ~ x | g ~ z ‹~› w":   "only one",
		"y ~ x | ‹.›":           "name the columns",
		"y ~ x |‹›":             "ends",
		"y ~ fe(g):(‹d ~ z›)":   "non-matrix",
		"y ~ (‹fe(g)› ~ z) + x": "inside another",
	} {
		checkUnderlines(t, absorbEnv, marked, word)
	}
}

// FuzzClaimedSyntax holds that no string causes a panic under a model's syntax,
// also as an update, and that what prints reads back as the same formula.
func FuzzClaimedSyntax(f *testing.F) {
	for i, model := range claimedFormulas {
		for formula := range model.printed {
			f.Add(uint8(i), formula)
		}
	}
	f.Add(uint8(0), "log(.) ~ .^2 - (1 | a)")
	old := parse("y ~ x + offset(w)")
	f.Fuzz(func(t *testing.T, model uint8, formula string) {
		env := claimedFormulas[int(model)%len(claimedFormulas)].env
		if updated, err := env.Update(old, formula); err == nil && term.Err(updated) != nil {
			t.Fatal(term.Err(updated))
		}
		parsed, err := env.Parse(formula)
		if err != nil {
			return
		}
		text, err := env.Format(parsed)
		if err != nil {
			return
		}
		again, err := env.Parse(text)
		if err != nil {
			t.Fatalf("%q does not parse: %v", text, err)
		}
		if twice, err := env.Format(again); twice != text {
			t.Fatalf("%q is printed again as %q and %v", text, twice, err)
		}
		columns := []string{"y", "a", "x", "unused"}
		got, gotErr := env.Format(term.Expand(again, columns))
		if want, err := env.Format(term.Expand(parsed, columns)); err == nil && got != want {
			t.Fatalf("%q expands to %q and %v, want %q", text, got, gotErr, want)
		}
	})
}
