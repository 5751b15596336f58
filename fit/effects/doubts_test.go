package effects_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/effects"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

func TestWarningsOfResultsThatMislead(t *testing.T) {
	a := []string{"a"}
	means := func(m *fit.Model, opts ...effects.Option) *effects.Table {
		return check.Must(effects.Means(m, nil, a, opts...))
	}
	pairs := func(m *fit.Model) *effects.Table { return check.Must(effects.Contrasts(m, nil, a, effects.Pairs())) }
	slopes := func(m *fit.Model) *effects.Table { return check.Must(effects.Slopes(m, trial, "a")) }
	additive, crossed := ols("y ~ a + I(x > 0)", trial), ols("y ~ a*I(x > 0)", trial)
	withMargin, without := absorbed("y ~ a*x + fe(g)", fit.Gaussian{}), absorbed("y ~ a:x + fe(g)", fit.Gaussian{})

	for i, c := range []struct {
		table *effects.Table
		want  string // or "" for no warning
	}{
		{means(additive), "picks one level of I(x > 0)"},
		{means(additive, effects.At("x", frame.Values(-1.0, 1.0)...)), ""},
		{pairs(additive), ""},
		{pairs(crossed), "picks one level"},
		{pairs(without), `"a" only in interactions`},
		{slopes(without), `"a" only in interactions`},
		{pairs(withMargin), ""},
		{check.Must(effects.Slopes(without, trial, "x", effects.By("a"))), ""},
		{pairs(ols("y ~ a:x", trial)), ""},
	} {
		got := fmt.Sprint(c.table.Warnings)
		if (len(c.table.Warnings) == 0) != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("case %d: the warnings are %s, not %q", i, got, c.want)
		}
	}
}

func TestEveryTableOfAMixedModelSaysWhoseItIs(t *testing.T) {
	m := check.Must(mixed.Linear(check.Must(mixed.Parse("y ~ a + x + (1 | g)")), trial)).Model
	for _, table := range []*effects.Table{
		check.Must(effects.Means(m, nil, []string{"a"})),
		check.Must(effects.Contrasts(m, nil, []string{"a"}, effects.Pairs())),
		check.Must(effects.Slopes(m, trial, "x", effects.By("g"))),
	} {
		if !slices.ContainsFunc(table.Notes, func(note string) bool { return strings.Contains(note, "random effects are zero") }) {
			t.Errorf("%s has the notes %q", table.Title, table.Notes)
		}
	}
}

func TestLabelsOfSlopesAreDistinct(t *testing.T) {
	table := check.Must(effects.Slopes(ols("y ~ a*x", trial), trial, "x", effects.By("a"), effects.At("a", frame.Text("mid"))))
	if want := []string{"a", "at a"}; !slices.Equal(table.Labels, want) {
		t.Errorf("the labels are %q, not %q", table.Labels, want)
	}
}
