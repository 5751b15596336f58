package spell_test

import (
	"math"
	"slices"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/internal/testkit/check"
)

func TestReadUndoesSpelling(t *testing.T) {
	values := slices.Concat(
		frame.Values(0.1, -2, 1e-300, math.Inf(1), math.Inf(-1), math.NaN()),
		frame.Values[int64](3, math.MinInt64),
		frame.Values(true, false),
		frame.Values("", "it's", `\'`, `\n`, "a, b=[c]\n\t\r"),
	)
	read := check.Must(spell.Read("3, dig.lab=" + spell.List(values, spell.Value) + ", []"))
	if len(read) != 3 || read[0].Int() != 3 || read[1].Keyword != "dig.lab" || !slices.Equal(read[1].Values(), values) || read[2].List == nil {
		t.Errorf("got %v", read)
	}
	for _, malformed := range []string{"x", "'open", "[1", "1]", "[[[1]]]", "a=", "1,2", `'\`} {
		_, err := spell.Read(malformed)
		check.Mentions(t, err, "cannot read")
	}
}
