package edit_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/edit"
	"github.com/termwise/termwise/traits"
)

func parse(formula string) term.FormulaTerm { return check.Must(patsycompat.Parse(formula)) }

func checkFormula(t *testing.T, got term.FormulaTerm, want string) {
	t.Helper()
	if !term.Equal(got, parse(want)) || got.Convention() != term.Patsy {
		t.Errorf("got %s in the %v convention, want %s", term.Name(got), got.Convention(), want)
	}
}

func TestParsedTermsLeaveTheInterceptAlone(t *testing.T) {
	checkFormula(t, edit.Remove(parse("y ~ x + z"), parse("z")), "y ~ x")
	checkFormula(t, edit.Remove(parse("y ~ x + z"), parse("z").Predictors()), "y ~ x")
	checkFormula(t, edit.Remove(parse("y ~ 0 + x + z"), parse("0 + z")), "y ~ 0 + x")
	checkFormula(t, edit.Add(parse("y ~ 0 + x"), parse("a*z")), "y ~ 0 + x + a*z")
	checkFormula(t, edit.Remove(parse("y ~ ."), parse("z")), "y ~ . - z")
	checkFormula(t, edit.Add(parse("y ~ . - z"), parse("log(z)")), "y ~ . - z + log(z)")
}

func TestALoneConstantChangesTheIntercept(t *testing.T) {
	checkFormula(t, edit.Remove(parse("y ~ x + z"), term.Const(1), term.Var("z")), "y ~ 0 + x")
	checkFormula(t, edit.Add(parse("y ~ 0 + x"), term.Const(1)), "y ~ x")
	unsaid := edit.Add(term.Formula(term.Var("y"), term.Var("x")), parse("z"))
	if got := term.Name(unsaid); got != "y ~ x + z" {
		t.Errorf("got %s", got)
	}
}

func TestEditsWarnAndFail(t *testing.T) {
	f := parse("y ~ x + z")
	for want, edited := range map[string]term.FormulaTerm{
		"nothing is removed": edit.Remove(f, term.Var("w")),
		"I(w**2)":            edit.Add(f, parse("w**2")),
	} {
		if w := edited.Warnings(); len(w) != 1 || !strings.Contains(w[0].Message, want) {
			t.Errorf("got the warnings %v, want one with %q", w, want)
		}
	}
	check.Mentions(t, term.Err(edit.Add(f, term.Others())), "term.Expand")
	check.Mentions(t, term.Err(edit.Add(f, nil)), "nil")
	check.Mentions(t, term.Err(edit.Update(f, term.Const(2))), "constants")
	check.Mentions(t, term.Err(edit.Update(term.FormulaTerm{}, term.Others())), "nil")
}

func TestUpdateInGo(t *testing.T) {
	change := term.Remove(term.Sum(term.Others(), term.Var("w")), term.Var("z"))
	checkFormula(t, edit.Update(parse("y ~ x + z"), change), "y ~ x + w")
	checkFormula(t, edit.Update(parse("y ~ x + z"), term.Formula(term.Var("k"), change)), "k ~ x + w")
}

// The expected values are from testdata/scopes.R.
func TestUpdateIsRs(t *testing.T) {
	f := parse("y ~ x + z + offset(t) - 1")
	for change, want := range map[string]string{
		". ~ . + w - z":  "y ~ x + w + offset(t) - 1",
		"~ .^2":          "y ~ x + z + x:z + offset(t) - 1",
		"log(.) ~ . * w": "log(y) ~ x + z + w + x:w + z:w + offset(t) - 1",
		". ~ . + 1":      "y ~ x + z + offset(t)",
		"k ~ .:w":        "k ~ x:w + z:w + offset(t) - 1",
		". ~ w/.":        "y ~ w + w:x + w:z + offset(t) - 1",
	} {
		checkFormula(t, check.Must(patsycompat.Update(f, change)), want)
	}
}

// The expected values are from testdata/scopes.R.
func TestScopesAreRs(t *testing.T) {
	for formula, want := range map[string]struct{ drop, add string }{
		"a*b + x":               {"x + a:b", "c + z"},
		"(a + b + c)^2 - b:c":   {"a:b + a:c", "x + z + b:c"},
		"a/b + x:z":             {"a:b + x:z", "b + c + x + z"},
		"a + a:b:c + offset(w)": {"a:b:c", "b + c + x + z"},
		"1":                     {"1", "a + b + c + x + z"},
	} {
		f := parse(formula)
		drop := check.Must(edit.Droppable(f))
		add := check.Must(edit.Addable(f, parse(". + a*b*c + x*z")))
		checkFormula(t, edit.Add(parse("1"), drop...), want.drop)
		checkFormula(t, edit.Add(parse("1"), add...), want.add)
	}
}

func TestACodingDoesNotHideAMargin(t *testing.T) {
	f := parse("y ~ C(a, Sum) + lag(x) + a:x")
	checkFormula(t, edit.Add(parse("1"), check.Must(edit.Droppable(f))...), "lag(x) + a:x")
	checkFormula(t, edit.Add(parse("1"), check.Must(edit.Addable(f, parse("a*b")))...), "b")
	_, err := edit.Droppable(parse("y ~ ."))
	check.Mentions(t, err, "term.Expand")
}

// A walk by droppable and addable terms never leaves a term without its margins.
func TestStepsKeepMarginality(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	scope := parse("a*b*c*d")
	f := parse("y ~ 1")
	for range 200 {
		drop := check.Must(edit.Droppable(f))
		add := check.Must(edit.Addable(f, scope))
		if i := random.IntN(len(drop) + len(add)); i < len(drop) {
			f = edit.Remove(f, drop[i])
		} else {
			f = edit.Add(f, add[i-len(drop)])
		}
		for _, whole := range term.Terms(f) {
			if lacking := term.Remove(term.Cross(term.Factors(whole)...), f.Predictors()); term.Degree(lacking) > 0 {
				t.Fatalf("%s lacks %s", term.Name(f), term.Name(lacking))
			}
		}
	}
}

func TestRename(t *testing.T) {
	names := map[string]string{"x": "z", "z": "x", "y": "body mass"}
	got := edit.Rename(parse("y ~ a*x + z + offset(x)"), names)
	checkFormula(t, got, "`body mass` ~ a*z + x + offset(z)")
	checkFormula(t, edit.Rename(parse("y ~ . - x"), names), "`body mass` ~ . - z")
	check.Mentions(t, term.Err(edit.Rename(parse("y ~ x + z"), map[string]string{"x": "z"})), `"x"`, `"z"`)
	check.Mentions(t, term.Err(edit.Rename(parse("y ~ dose"), map[string]string{"does": "x"})), `unknown variable "does"`)
}

func TestRenameKeepsWhatWasLearned(t *testing.T) {
	data := reference.Table()
	design := check.Must(modelcols.Learn(parse("C(a, Sum)*center(x) + bs(x, df=4) + x"), data))
	renamed := edit.Rename(design.Formula(), map[string]string{"a": "arm", "x": "dose"})

	noIntercept := check.Must(modelcols.Learn(parse("0 + a + x"), data)).Formula()
	names := check.Must(term.Patsy.CoefNames(edit.Rename(noIntercept, map[string]string{"a": "arm"})))
	if want := []string{"arm[low]", "arm[mid]", "arm[top]", "x"}; !slices.Equal(names, want) {
		t.Errorf("got the columns %q, want %q", names, want)
	}

	// These few rows would teach other levels, another mean and other knots.
	few := data.Slice(0, 3)
	other := check.Must(frame.New(
		frame.Strings("arm", check.Must(few.Column("a")).Strings()),
		frame.Floats("dose", check.Must(few.Column("x")).Floats()),
	))
	redesigned := check.Must(apply.Schema(renamed, schema.New(), traits.Statistical{}))
	if variables := check.Must(inspect.Variables(redesigned, nil)); len(variables) != 2 || variables[0].Name != "arm" {
		t.Errorf("got the variables %v", variables)
	}
	got := check.Must(modelcols.Build(redesigned, other))
	want := check.Must(modelcols.Build(design, few))
	if !mat.Equal(got.Predictors, want.Predictors) {
		t.Errorf("got %v, want %v", got.Predictors, want.Predictors)
	}
}

func survey() *frame.Frame {
	return check.Must(frame.New(
		frame.Floats("score", []float64{1, 2}),
		frame.Ints("q1", []int{1, 2}),
		frame.Strings("q2", []string{"no", "yes"}),
		frame.Bools("q2_asked", []bool{true, true}),
		frame.Unreadable("notes", 2, errors.New("a nested table")),
	))
}

func TestColumnsByPatternOrKind(t *testing.T) {
	data := survey()
	chunked := frame.SourceOf(check.Must(frame.FromTable(data, "q2", "q1")))
	for want, got := range map[string]term.Term{
		"q1 + q2":    edit.Matching(data, `^q\d+$`),
		"score + q1": edit.OfKind(data, frame.Kind.IsNumber),
		"q2":         edit.OfKind(data, frame.Kind.IsText),
		"q1":         edit.OfKind(chunked, frame.Kind.IsNumber),
	} {
		if term.Name(got) != want {
			t.Errorf("got %s, want %s", term.Name(got), want)
		}
	}
	check.Mentions(t, term.Err(edit.Matching(data, "^Q")), "no column", "^Q")
	check.Mentions(t, term.Err(edit.Matching(data, "q(")), "regexp")
	check.Mentions(t, term.Err(edit.OfKind(frame.SourceOf(), frame.Kind.IsText)), "empty")
}

func BenchmarkDroppable(b *testing.B) {
	var variables []term.Term
	for i := range 100 {
		variables = append(variables, term.Var(fmt.Sprint("v", i)))
	}
	f := term.Formula(nil, term.Power(term.Sum(variables...), 2))
	for b.Loop() {
		if drop := check.Must(edit.Droppable(f)); slices.ContainsFunc(drop, func(t term.Term) bool { return term.Degree(t) < 2 }) {
			b.Fatal("a main effect is droppable")
		}
	}
}
