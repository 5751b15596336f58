package schema_test

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"testing"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

var x, g, k = term.Var("x"), term.Var("g"), term.Var("k")

func table(columns ...frame.Column) *frame.Frame { return check.Must(frame.New(columns...)) }

func levelsOf(s *schema.Schema, factor term.Term) string {
	concrete, _ := s.Lookup(factor)
	return fmt.Sprint(concrete.(term.CategoricalTerm).Levels())
}

func TestLevels(t *testing.T) {
	gap := frame.Floats("x", []float64{1, math.NaN(), 3, 4})
	for _, c := range []struct {
		column frame.Column
		hint   schema.Option
		want   string
	}{
		{frame.Strings("g", []string{"b", "dropped", "B", "a"}), nil, "[B a b]"},
		{frame.Strings("g", []string{"b", "kept", "B", "a"}), schema.AllRows(), "[B a b kept]"},
		{frame.Factor("g", []int32{3, 2, 0, 3}, []string{"z", "unused", "dropped", "a"}), nil, "[z a]"},
		{frame.Bools("g", []bool{true, true, true, true}), nil, "[False True]"},
		{frame.Ints("g", []int64{10, 1, 1<<60 + 1, 1 << 60}), schema.Categorical("g"), "[10 1152921504606846976 1152921504606846977]"},
		{frame.Floats("g", []float64{10, 1, math.Copysign(0, -1), 0}), schema.Categorical("g"), "[0.0 10.0]"},
		{frame.Floats("g", []float64{1, 1, 2, 2}), schema.Categorical("g", frame.Values(3, 2, 1)...), "[3 2 1]"},
		{frame.Ints("g", []int{1, 1, 2, 2}), schema.Contrasts("g", contrasts.Listed{Coding: contrasts.Helmert{}, Levels: frame.Values(2, 1)}), "[2 1]"},
	} {
		for _, rows := range []int{4, 1} {
			data := reference.Chunked(table(gap, c.column), rows)
			if got := levelsOf(check.Must(schema.Infer(term.Sum(g, x), data, c.hint)), g); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		}
	}
}

func TestChunksThatDeclareDifferentLevels(t *testing.T) {
	chunk := func(levels ...string) frame.Table {
		return table(frame.Factor("g", []int32{int32(len(levels) - 1)}, levels))
	}
	for want, chunks := range map[string][]frame.Table{
		"[z m a]": {chunk("z"), chunk("z", "m", "a"), chunk("z", "m")},
		"[a m z]": {chunk("z", "m"), chunk("z"), chunk("z", "a")},
	} {
		for range 2 {
			if got := levelsOf(check.Must(schema.InferTable(frame.SourceOf(chunks...))), g); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
			slices.Reverse(chunks)
		}
	}
}

func TestSummary(t *testing.T) {
	data := table(frame.Floats("x", []float64{1e9 + 1, math.NaN(), 1e9 + 2, 1e9 + 6}))
	concrete, _ := check.Must(schema.Infer(x, reference.Chunked(data, 2))).Lookup(x)
	s := concrete.(term.ContinuousTerm).Summary()
	check.Close(t, "summary", []float64{s.Mean, s.Variance, s.Min, s.Max}, []float64{1e9 + 3, 7, 1e9 + 1, 1e9 + 6}, 1e-15)
}

// counting is a source that counts its passes.
type counting struct {
	frame.Source
	passes int
}

func (c *counting) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	c.passes++
	return c.Source.Chunks(want)
}

func TestFewestPasses(t *testing.T) {
	for formula, want := range map[string]int{
		"y ~ a*x + log(w)":                         1,
		"a + center(x) + bs(z, df=4) + poly(w, 2)": 1,
		"a + te(cr(x, 3), cr(z, 3))":               1,
		"x + I(center(x)**2)":                      1,
		"a + I(center(x)**2)":                      2, // which rows are missing depends on the mean
		"a + center(scale(x)) + scale(center(z))":  2,
		"center(center(center(x)))":                3,
	} {
		src := &counting{Source: reference.Chunked(reference.Table(), 7)}
		check.Must(schema.Infer(check.Must(patsycompat.Parse(formula)), src))
		if src.passes != want {
			t.Errorf("%s took %d passes, want %d", formula, src.passes, want)
		}
	}
}

func TestLevelsWaitForTheStatesThatDecideTheKeptRows(t *testing.T) {
	data := table(frame.Floats("x", []float64{1, 2, 6, 7}), frame.Strings("g", []string{"a", "b", "c", "d"}))
	if got := levelsOf(check.Must(schema.Infer(term.Sum(g, transform.Log(transform.Center(x))), data)), g); got != "[c d]" {
		t.Errorf("got %s", got)
	}
}

func TestHintsLookupAndMerge(t *testing.T) {
	flag := term.Var("flag")
	ready := check.Must(term.NewCategorical(k, contrasts.Helmert{}, frame.Values(10, 5, 2, 1, 0)))
	first := check.Must(schema.Infer(term.Sum(k, flag, term.C(term.Var("a"), nil)), reference.Table(),
		schema.Use(ready), schema.Continuous("flag"), schema.Contrasts("a", contrasts.Effects{}), schema.Categorical("z")))
	merged := first.Merge(check.Must(schema.Infer(term.Sum(flag, x), reference.Table())))
	if got, want := fmt.Sprint(first.Terms(), merged.Terms()[1:]),
		"[k(HelmertCoding:5→4) flag(continuous) C(a)(EffectsCoding:3→2)] [flag(DummyCoding:2→1) C(a)(EffectsCoding:3→2) x(continuous)]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if _, found := first.Lookup(term.Named("C(a)", x)); found {
		t.Error("another factor of the same name was found")
	}
}

func TestErrors(t *testing.T) {
	data := table(frame.Floats("x", []float64{1, math.NaN()}), frame.Strings("g", []string{"a", "b"}).WithMissing([]bool{true, false}))
	for _, c := range []struct {
		t    term.Term
		data frame.Source
		hint schema.Option
		word string
	}{
		{term.Var("X"), data, nil, `did you mean "x"`},
		{x, data, schema.Categorical("gg"), `hint: unknown column "gg"`},
		{g, data, schema.Continuous("g"), "text cannot be continuous"},
		{term.Sum(x, g), data, nil, "no usable rows"},
		{x, data.Slice(0, 0), nil, "no usable rows"},
		{x, nil, nil, "nil"},
		{term.Sum(term.Named("t", x), term.Named("t", g)), data, nil, "two different factors"},
		{x, frame.SourceOf(data, table(frame.Bools("x", []bool{true}))), nil, "boolean"},
		{term.Call(term.Func("boom", func(float64) float64 { panic("boom") }), x), data, nil, "boom"},
	} {
		_, err := schema.Infer(c.t, c.data, c.hint)
		check.Mentions(t, err, c.word)
	}
}

// readyCoding gives one matrix to every factor, which spares the test their memory.
type readyCoding struct{ matrix *contrasts.Matrix }

func (c readyCoding) Contrast([]frame.Value) (*contrasts.Matrix, error) { return c.matrix, nil }

func TestContrastMatricesShareOneLimit(t *testing.T) {
	ids := make([]int, 1_000)
	for i := range ids {
		ids[i] = i
	}
	million := readyCoding{check.Must(contrasts.Simple{}.Contrast(frame.Values(ids...)))}
	var factors []term.Term
	for i := range 17 {
		factors = append(factors, term.Named(fmt.Sprint("f", i+1), term.C(k, million)))
	}
	data := table(frame.Ints("k", ids))
	check.Must(schema.InferAll(factors[:16], data))
	_, err := schema.InferAll(factors, data)
	check.Mentions(t, err, "limit", "all the contrast matrices", "f17")
}

func TestRemovingAnUnknownColumnFromTheOthersIsAnError(t *testing.T) {
	data := table(frame.Floats("x", []float64{1}), frame.Floats("leak", []float64{1}))
	_, err := schema.Infer(term.Formula(x, term.Remove(term.Others(), term.Var("leek"))), data)
	check.Mentions(t, err, `"leek"`, `"leak"`)
}
