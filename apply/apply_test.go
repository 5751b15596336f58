package apply_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

var a, b, x, y = term.Var("a"), term.Var("b"), term.Var("x"), term.Var("y")

func demo() *frame.Frame { return check.Must(patsycompat.DemoData(2, 8, "a", "b", "x", "y")) }

func design(t term.Term, model traits.Model, hints ...schema.Option) *apply.Design {
	return check.Must(apply.Schema(t, check.Must(schema.Infer(t, demo(), hints...)), model))
}

func parse(formula string) term.FormulaTerm { return check.Must(patsycompat.Parse(formula)) }

func checkNames(t *testing.T, l *apply.Layout, want string) {
	t.Helper()
	if got := strings.Join(l.Names(), " | "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

// absorbing is a model that accounts for the intercept itself.
type absorbing struct{ traits.Statistical }

func (absorbing) DropIntercept() bool { return true }

func TestTraitsAndPromotion(t *testing.T) {
	zero, one := term.Const(0), term.Const(1)
	usual := traits.Statistical{}
	for _, c := range []struct {
		t     term.Term
		model traits.Model
		want  string
	}{
		{term.Sum(term.Interact(a, x), b, x), usual, "(Intercept) | b: b2 | x | a: a2 & x"},
		{term.Sum(zero, a, b), usual, "a: a1 | a: a2 | b: b2"},
		{term.Interact(a, b), usual, "(Intercept) | b: b2 | a: a2 & b: b1 | a: a2 & b: b2"},
		{term.Sum(zero, term.Interact(a, x), term.Interact(a, b)), usual, "a: a1 & x | a: a2 & x | a: a1 & b: b1 | a: a2 & b: b1 | a: a1 & b: b2 | a: a2 & b: b2"},
		{term.Sum(one, a, x), absorbing{}, "a: a2 | x"},
		{term.Sum(zero, a), absorbing{}, "a: a2"},
		{term.Sum(a, term.Interact(b, x)), nil, "a: a2 | b: b2 & x"},
		{term.Sum(one, a), nil, "(Intercept) | a: a2"},
		{term.Sum(a, b), traits.OneHot{}, "a: a1 | a: a2 | b: b1 | b: b2"},
		{parse("C(a, Sum)"), traits.OneHot{}, "Intercept | C(a, Sum)[a1] | C(a, Sum)[a2]"},
		{parse("0 + x + C(a, Sum)").WithConvention(term.StatsModels), usual, "x | C(a, Sum): a1 | C(a, Sum): a2"},
		{term.Formula(y, term.Sum(x, a)).WithConvention(term.Patsy), usual, "Intercept | a[T.a2] | x"},
		{term.Formula(y, zero), usual, ""},
	} {
		checkNames(t, design(c.t, c.model).Predictors(), c.want)
	}
	checkNames(t, design(term.Formula(a, x), usual).Response(), "a: a2")
	checkNames(t, design(parse("a ~ x"), usual).Response(), "a[a1] | a[a2]")
}

func TestSecondSchemaRecodesOneVariable(t *testing.T) {
	first := design(parse("y ~ a:b + center(x)"), traits.Statistical{})
	recoding := check.Must(schema.Infer(a, demo(), schema.Contrasts("a", contrasts.Effects{})))
	for _, d := range []*apply.Design{first, reload(first)} {
		second := check.Must(apply.Schema(d.Formula(), recoding, traits.Statistical{}))
		checkNames(t, second.Predictors(), "Intercept | b[T.b2] | a[S.a2]:b[b1] | a[S.a2]:b[b2] | center(x)")
		before := check.Must(modelcols.Build(first, demo().Slice(0, 1)))
		after := check.Must(modelcols.Build(second, demo().Slice(0, 1)))
		check.Close(t, "first row", after.Predictors.RawRowView(0), []float64{1, 0, -1, 0, before.Predictors.At(0, 4)}, 0)
	}
}

func TestLayoutMapsTermsToColumnsAndBack(t *testing.T) {
	l := reload(design(parse("y ~ poly(x, 2):a + a:b"), traits.Statistical{})).Predictors()
	column := l.Column(7)
	for _, c := range []struct{ what, got, want string }{
		{"the terms", l.String(), "1 + a:b + poly(x, 2):a"},
		{"each column's term", fmt.Sprint(l.Assign()), "[0 1 1 1 2 2 2 2]"},
		{"a term by name", fmt.Sprint(check.Must(l.Find("a:b"))), "{1 4}"},
		{"a column by name", fmt.Sprint(check.Must(l.Find("b[T.b2]"))), "{1 2}"},
		{"a term built in Go", fmt.Sprint(check.Must(l.Span(term.Interact(a, transform.Poly(x, 2))))), "{4 8}"},
		{"a column's index", fmt.Sprint(check.Must(l.Index("poly(x, 2)[1]:a[a2]"))), "7"},
		{"the last column", fmt.Sprint(column.Term, column.Factors[1], column.Indexes), "2 a(DummyCoding:2→2) [1 1]"},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %q, want %q", c.what, c.got, c.want)
		}
	}
	_, err := l.Find("a:c")
	check.Mentions(t, err, `"a:b"`)
	_, err = l.Span(b)
	check.Mentions(t, err, `unknown term "b"`)
}

func TestSubsetKeepsTheCodingAndNeedsOnlyItsVariables(t *testing.T) {
	subset := reload(check.Must(design(parse("y ~ a + b + x"), traits.Statistical{}).Subset(parse("0 + x + a").Predictors())))
	checkNames(t, subset.Predictors(), "x | a[T.a2]")
	data := check.Must(frame.New(frame.Strings("a", []string{"a2"}), frame.Ints("x", []int{5})))
	check.Close(t, "row", check.Must(modelcols.Build(subset, data)).Predictors.RawRowView(0), []float64{5, 1}, 0)
}

func TestNamesAreDistinct(t *testing.T) {
	one := []float64{1, 2}
	data := check.Must(frame.New(frame.Strings("a", []string{"p", "q"}), frame.Floats("a[T.q]", one), frame.Floats("a[T.q] #2", one), frame.Floats("Intercept", one)))
	checkNames(t, check.Must(modelcols.Learn(parse("."), data)).Predictors(), "Intercept | a[T.q] | a[T.q] #3 | a[T.q] #2 | Intercept #2")
}

func TestLevelWarnings(t *testing.T) {
	for other, want := range map[string]diag.WarningKind{
		"newyork":        diag.SimilarLevels,
		"New York.":      diag.SimilarLevels,
		"Ｎew York\u200b": diag.SimilarLevels,
		"New York":       diag.OneLevel,
		"New York+":      "",
	} {
		data := check.Must(frame.New(frame.Strings("a", []string{"New York", other})))
		var got diag.WarningKind
		for _, w := range check.Must(modelcols.Learn(a, data)).Warnings() {
			got += w.Kind
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", other, got, want)
		}
	}
}

func TestErrors(t *testing.T) {
	_, err := apply.Schema(term.Sum(a, b), check.Must(schema.Infer(a, demo())), nil)
	check.Mentions(t, err, `"b"`, "schema does not have it")
	_, err = modelcols.Learn(term.Syntax("fe", a), demo())
	check.Mentions(t, err, "fe(...)", "this type of model")

	var binary, wide []term.Term
	for i := range 40 {
		v := term.Var(fmt.Sprint("v", i))
		binary = append(binary, check.Must(term.NewCategorical(v, nil, frame.Values(0, 1))))
		wide = append(wide, check.Must(term.NewContinuous(v, 1000)))
	}
	for _, factors := range [][]term.Term{binary, wide} {
		if _, err := apply.Schema(term.Interact(factors...), nil, traits.Statistical{}); !errors.As(err, new(*limits.Error)) {
			t.Errorf("got %v, want a limit", err)
		}
	}
}

// byPointer has a trait only through a pointer.
type byPointer struct{}

func (*byPointer) DropIntercept() bool { return true }

// mistyped has a trait's method with the wrong result.
type mistyped struct{}

func (mistyped) Promotion() bool { return true }

func TestWhatServesAsAModel(t *testing.T) {
	if got := design(parse("0 + a"), traits.FullRank).Predictors().Names(); !slices.Equal(got, []string{"a[a1]", "a[a2]"}) {
		t.Errorf("a rule of promotion gives %v", got)
	}
	for word, model := range map[string]traits.Model{
		"string":                  "ols",
		"Frame":                   demo(),
		"pointer receiver":        byPointer{},
		"func() traits.Promotion": mistyped{},
	} {
		_, err := apply.Schema(term.Const(1), nil, model)
		check.Mentions(t, err, word)
	}
}

func TestWarningsOfUnmeantFactors(t *testing.T) {
	kinds := func(formula string, values ...string) (kinds []diag.WarningKind) {
		data := check.Must(frame.New(frame.Strings("g", values)))
		for _, w := range check.Must(modelcols.Learn(parse(formula), data)).Warnings() {
			kinds = append(kinds, w.Kind)
		}
		return kinds
	}
	for pattern, unread := range map[string]bool{
		"%d.5": true, "CHF 10%d.50": true, "R$ 10%d.50": true, "11%d,50 kr.": true, "%d%%": true, "2024-01-0%d": true, "1%d:30": true, "0%d.01.2024": true,
		"a%d": false, "Q%d": false, "site %d": false, "%dth": false, "0%d": false, "%d0-%[1]d9": false,
	} {
		var values []string
		for i := 1; i <= 5; i++ {
			values = append(values, fmt.Sprintf(pattern, i))
		}
		if got := kinds("g", values...); slices.Contains(got, diag.UnreadValues) != unread || kinds("C(g)", values...) != nil {
			t.Errorf("%v has the warnings %v", values, got)
		}
	}
	if got := kinds("g ~ g", "a", "b"); !slices.Equal(got, []diag.WarningKind{diag.SuspectTerm}) {
		t.Errorf("a response among the predictors has the warnings %v", got)
	}
}
