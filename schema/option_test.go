package schema_test

import (
	"fmt"
	"testing"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
)

func TestListedLevelsGoWithTheirCoding(t *testing.T) {
	data := check.Must(frame.New(frame.Floats("y", []float64{1, 2, 4}), frame.Strings("g", []string{"b", "c", "a"})))
	g := term.Var("g")
	levelsIn := func(sch *schema.Schema) string {
		concrete, _ := sch.Lookup(g)
		return fmt.Sprint(concrete.(term.CategoricalTerm).Levels())
	}
	reversed := contrasts.Listed{Coding: contrasts.Effects{}, Levels: frame.Values("c", "b", "a")}
	listed := schema.Contrasts("g", reversed)
	plain := schema.Contrasts("g", contrasts.Dummy{})
	stated := schema.Categorical("g", frame.Values("b", "a", "c")...)
	for i, c := range []struct {
		hints []schema.Option
		want  string
	}{
		{[]schema.Option{listed, plain}, "[a b c]"},
		{[]schema.Option{listed, schema.Categorical("g")}, "[c b a]"},
		{[]schema.Option{stated, plain}, "[b a c]"},
		{[]schema.Option{stated, listed}, "[c b a]"},
		{[]schema.Option{stated, listed, plain}, "[b a c]"},
		{[]schema.Option{listed, stated, plain}, "[b a c]"},
		{[]schema.Option{stated, schema.Continuous("g"), plain}, "[a b c]"},
	} {
		if got := levelsIn(check.Must(schema.Infer(g, data, c.hints...))); got != c.want {
			t.Errorf("case %d: got the levels %s, want %s", i, got, c.want)
		}
	}

	first := check.Must(check.Must(fit.NewFrame(term.Formula(term.Var("y"), g), data, nil)).WithContrasts("g", reversed))
	second := check.Must(first.WithContrasts("g", contrasts.Dummy{}))
	if levelsIn(first.Schema()) != "[c b a]" || levelsIn(second.Schema()) != "[a b c]" {
		t.Errorf("the frames have the levels %s and %s", levelsIn(first.Schema()), levelsIn(second.Schema()))
	}
}
