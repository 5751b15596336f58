package apply_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

var g, h = term.Var("g"), term.Var("h")

func random(terms, group term.Term) term.Term {
	return term.Notated("({0} | {1})", term.Auxiliary("random", traits.Part(terms, traits.Statistical{}), group, term.Literal(frame.Bool(true))))
}

func instrumented(endogenous, instruments term.Term) term.Term {
	return term.Notated("({0} ~ {1})", term.Auxiliary("iv", traits.PartBeside(endogenous), traits.PartBeside(instruments)))
}

// structured returns the design of t, where g has one group and g:h has two.
func structured(t term.Term, model traits.Model) (*apply.Design, error) {
	groups := schema.New(
		check.Must(term.NewGrouped(term.Group(g), frame.Strings("g", []string{"north"}))),
		check.Must(term.NewGrouped(term.Group(g, h), frame.Strings("g", []string{"north", "north"}), frame.Ints("h", []int{7, 9}))),
		check.Must(term.NewCategorical(h, nil, frame.Values(7))),
	)
	return apply.Schema(t, check.Must(schema.InferTable(demo())).Merge(groups), model)
}

func TestAPartIsCodedByItsOwnTraits(t *testing.T) {
	zero, one := term.Const(0), term.Const(1)
	for _, c := range []struct {
		predictors term.Term
		part       term.Term
		want       string
	}{
		{a, traits.Part(term.Sum(x, a), traits.Statistical{}), "(Intercept) | x | a: a2"},
		{one, traits.Part(term.Sum(zero, a, b), traits.Statistical{}), "a: a1 | a: a2 | b: b2"},
		{one, traits.Part(a, traits.FullRank), "a: a1 | a: a2"},
		{one, traits.Part(term.Sum(one, a), traits.OneHot{}), "(Intercept) | a: a1 | a: a2"},
		{zero, traits.Part(term.Sum(one, a), absorbing{}), "a: a2"},
		{zero, traits.Part(a, nil), "a: a2"},

		{one, traits.PartBeside(term.Sum(one, a)), "a: a2"},
		{term.Sum(zero, x), traits.PartBeside(a), "a: a1 | a: a2"},
		{term.Sum(zero, b), traits.PartBeside(a), "a: a2"},
		{x, traits.PartBeside(term.Interact(a, x)), "a: a2 & x"},
		{b, traits.PartBeside(term.Interact(a, x)), "a: a1 & x | a: a2 & x"},
		{term.Sum(x, b), traits.PartBeside(term.Interact(a, b)), "a: a2 & b: b1 | a: a2 & b: b2"},
	} {
		// Each of two parts is coded as if the other were not there.
		twice := term.Auxiliary("role", c.part, c.part)
		d := check.Must(structured(term.Sum(c.predictors, twice), traits.Statistical{}))
		again := check.Must(apply.Schema(reload(d).Formula(), nil, traits.Statistical{}))
		for _, d := range []*apply.Design{d, reload(d), again} {
			checkNames(t, d.Parts(twice)[0], c.want)
			checkNames(t, d.Parts(twice)[1], c.want)
		}
	}
}

func TestPartsFollowTheConventionAndTheDroppedIntercept(t *testing.T) {
	effects, iv := random(term.Sum(x, a), term.Group(g, h)), instrumented(a, b)
	d := check.Must(structured(term.Formula(y, term.Sum(effects, iv)).WithConvention(term.Patsy), absorbing{}))
	checkNames(t, d.Predictors(), "")
	checkNames(t, d.Parts(effects)[0], "Intercept | a[T.a2] | x")
	checkNames(t, d.Parts(iv)[1], "b[T.b2]")
}

func TestStructureIsSavedAndExplained(t *testing.T) {
	f := term.Formula(y, term.Sum(term.Const(1), x, random(term.Interact(a, b), term.Group(g, h)), instrumented(a, b), term.Auxiliary("fe", term.Group(h, g))))
	d := check.Must(structured(f, traits.Statistical{}))
	loaded := reload(d)
	if got, want := loaded.String(), "y ~ 1 + x + (1 + a:b | g:h) + (a ~ b) + fe(g:h)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if !term.Equal(loaded.Formula(), f) || !bytes.Equal(saved(loaded), saved(d)) {
		t.Errorf("it loads as %v", loaded.Formula())
	}
	for _, want := range []string{"Part: 1 + a & b\n", "Groups: 2 of g:h\n", "Part, coded beside the predictors: b\n", "labels: 'north':7, 'north':9\n"} {
		if !strings.Contains(loaded.Explain(), want) {
			t.Errorf("there is no %q in\n%s", want, loaded.Explain())
		}
	}
}

func TestLabelsOfEveryKindAreSaved(t *testing.T) {
	for _, labels := range []frame.Column{
		frame.Ints("g", []int64{math.MinInt64, 1<<60 + 1}),
		frame.Floats("g", []float64{2, 0.1, math.Inf(1)}),
		frame.Bools("g", []bool{false, true}),
		frame.Strings("g", []string{"", "<5"}),
		frame.Strings("g", []string{"\xff", "\xfe"}),
		frame.Factor("g", []int32{2, 0}, []string{"z", "unused", "a"}),
	} {
		grouped := check.Must(term.NewGrouped(term.Group(g), labels))
		loaded := reload(check.Must(apply.Schema(term.Auxiliary("fe", grouped), nil, nil))).Auxiliary()[0].Groups()[0]
		if loaded.Len() != labels.Len() || loaded.Labels()[0].Kind() != labels.Kind() {
			t.Fatalf("%v labels load as %v", labels.Kind(), loaded)
		}
		for code := range labels.Len() {
			if got := loaded.Label(code); !slices.Equal(got, []frame.Value{labels.At(code)}) {
				t.Errorf("got %q, want %q", got, labels.At(code))
			}
		}
	}
}

func TestADesignWithoutSomeRoles(t *testing.T) {
	effects, iv := random(a, term.Group(g, h)), instrumented(x, b)
	d := check.Must(structured(term.Formula(y, term.Sum(x, effects, iv)), traits.Statistical{}))
	for _, smaller := range []*apply.Design{reload(d.Without("iv", "weights")).WithoutResponse(), d.Without("iv").WithoutResponse(), check.Must(d.Subset(term.Const(1), x, effects))} {
		if got, want := fmt.Sprint(smaller, len(smaller.Variables()), smaller.Parts(effects), smaller.Parts(iv)), "~ 1 + x + (1 + a | g:h) 4 [1 + a] []"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if len(d.Auxiliary()) != 2 || len(d.Parts(iv)) != 2 {
		t.Error("the larger design has changed")
	}
}

func TestBadStructureNamesItsTerm(t *testing.T) {
	for _, c := range []struct {
		t     term.Term
		words []string
	}{
		{random(term.Const(0), term.Group(g, h)), []string{"(0 | g:h)", "no columns"}},
		{instrumented(x, term.Const(1)), []string{"(x ~ 0)", "no columns"}},
		{instrumented(x, h), []string{"(x ~ h)", "no columns", "one level"}},
		{term.Group(g, h), []string{"group(g, h)", "operand of a non-matrix term"}},
		{term.Interact(x, term.Group(g)), []string{"group(g)", "operand of a non-matrix term"}},
		{random(term.Group(g), term.Group(g, h)), []string{"group(g)", "operand of a non-matrix term"}},
	} {
		_, err := structured(c.t, traits.Statistical{})
		check.Mentions(t, err, c.words...)
	}
	warnings := check.Must(structured(random(x, term.Group(g)), nil)).Warnings()
	want := diag.Warning{Kind: diag.OneLevel, Message: `in the term "(1 + x | g)", every row is in one group, 'north'`}
	if !slices.Equal(warnings, []diag.Warning{want}) {
		t.Errorf("got the warnings %v", warnings)
	}
}

func BenchmarkAMillionGroups(b *testing.B) {
	ids := make([]int, 1_000_000)
	names := make([]string, len(ids))
	for i := range ids {
		ids[i] = i
		names[i] = fmt.Sprint("id", i)
	}
	for _, labels := range []frame.Column{frame.Ints("g", ids), frame.Strings("g", names)} {
		d := check.Must(apply.Schema(term.Auxiliary("fe", check.Must(term.NewGrouped(term.Group(g), labels))), nil, nil))
		file := saved(d)
		b.Run("save/"+labels.Kind().String(), func(b *testing.B) {
			for b.Loop() {
				saved(d)
			}
			b.ReportMetric(float64(len(file))/1e6, "MB")
		})
		b.Run("load/"+labels.Kind().String(), func(b *testing.B) {
			for b.Loop() {
				check.Must(apply.Load(bytes.NewReader(file)))
			}
		})
	}
}
