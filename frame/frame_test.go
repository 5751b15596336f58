package frame_test

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
)

func texts(c frame.Column) string {
	var cells []string
	for i := range c.Len() {
		cells = append(cells, c.At(i).String())
	}
	return c.Kind().String() + ": " + strings.Join(cells, " ")
}

func TestColumnsAdoptSlicesAndKnowWhatIsMissing(t *testing.T) {
	floats, ints, codes := []float64{1, math.NaN(), 2.5}, []int{-999, 0, 7}, []int32{1, -1, 0}
	mask := []bool{false, false, true}
	columns := []frame.Column{
		frame.Floats("f", floats), frame.Ints("i", ints).MissingIf(frame.Float(-999)).WithMissing(mask),
		frame.Bools("b", []bool{true, false, true}).WithMissing(mask), frame.Factor("g", codes, []string{"z", "a"}),
	}
	floats[0], ints[1], codes[0] = 3, 4, 0
	for i, want := range []string{"float: 3.0 NA 2.5", "integer: NA 4 NA", "boolean: True False NA", "factor: z NA z"} {
		if got := texts(columns[i]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestNewNamesTheCause(t *testing.T) {
	x := frame.Floats("x", []float64{1, 2})
	for word, other := range map[string]frame.Column{
		`"x": duplicate`:       x,
		`"y": unequal lengths`: frame.Floats("y", nil),
		`repeated level "a"`:   frame.Factor("g", []int32{0, 1}, []string{"a", "a"}),
		"row 2: code 2":        frame.Factor("g", []int32{0, 2}, []string{"a", "b"}),
		"mask has 1":           frame.Floats("y", []float64{1, 2}).WithMissing([]bool{true}),
		`row 2: "a" is text`:   frame.ColumnOf("y", frame.KindUnknown, []frame.Value{frame.Int(1), frame.Text("a")}),
		"zero Column":          {},
	} {
		_, err := frame.New(x, other)
		check.Mentions(t, err, word)
	}
	_, err := reference.Table().Column("Evnets")
	if unknown, ok := errors.AsType[*diag.UnknownError](err); !ok || !slices.Equal(unknown.Nearest, []string{"events"}) {
		t.Errorf("got %v", err)
	}
}

func TestValuesSortAndSurviveJSON(t *testing.T) {
	sorted := []frame.Value{
		{}, frame.Float(math.Inf(-1)), frame.Float(1e-7), frame.Int(2), frame.Float(10), frame.Float(1 << 60), frame.Int(1<<60 + 1),
		frame.Int(math.MaxInt64), frame.Float(1 << 63), frame.Bool(false), frame.Bool(true),
		frame.Text(""), frame.Text("10"), frame.Text("2"), frame.Text("Z"), frame.Text("a"), frame.Text("\xff"),
	}
	for i, v := range sorted {
		for j, w := range sorted {
			if got := v.Compare(w); got != cmp.Compare(i, j) {
				t.Errorf("%v against %v is %d", v, w, got)
			}
		}
	}
	var loaded []frame.Value
	if err := json.Unmarshal(check.Must(json.Marshal(sorted)), &loaded); err != nil || !slices.Equal(loaded, sorted) {
		t.Errorf("got %v and %v", loaded, err)
	}
	if got := fmt.Sprint(frame.Values(1e16, 1e15, 0.0001, 0.00001, -0.5)); got != "[1e+16 1000000000000000.0 0.0001 1e-05 -0.5]" {
		t.Errorf("floats print as %s, unlike in Python", got)
	}
}

func TestCollectJoinsChunks(t *testing.T) {
	factor := func(levels ...string) frame.Column {
		return frame.Factor("c", []int32{int32(len(levels) - 1), -1}, levels)
	}
	for want, chunks := range map[string][]frame.Column{
		"factor: b NA a NA": {factor("b"), factor("b", "a")},
		"text: b NA a NA":   {factor("b"), factor("a")},
		"text: b NA c":      {factor("b"), frame.Strings("c", []string{"c"})},
		"float: 1.0 NA 0.5": {frame.Ints("c", []int{1, 2}).WithMissing([]bool{false, true}), frame.Floats("c", []float64{0.5})},
		"boolean: True NA":  {frame.Bools("c", []bool{true}), frame.Bools("c", []bool{true}).WithMissing([]bool{true})},
		"the kind changes":  {frame.Ints("c", []int{1}), factor("a")},
	} {
		table, err := frame.Collect(frame.SourceOf(check.Must(frame.New(chunks[0])), check.Must(frame.New(chunks[1]))))
		if err != nil {
			check.Mentions(t, err, want)
		} else if got := texts(table.Columns()[0]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestString(t *testing.T) {
	f := check.Must(frame.New(frame.Floats("x", []float64{1.5, math.NaN()}), frame.Strings("g", []string{"a", "\x1b"})))
	if want := "2×2 table\n    x     g\nfloat  text\n  1.5     a\n   NA  \\x1b"; f.String() != want {
		t.Errorf("got\n%s\nwant\n%s", f, want)
	}
}

func TestContextStopsALongChunk(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	rows, last := 0, error(nil)
	for chunk, err := range frame.WithContext(ctx, frame.Blank(1_000_000)).Chunks(nil) {
		rows, last = rows+chunk.Len(), err
		cancel()
	}
	if rows > 100_000 || !errors.Is(last, context.Canceled) {
		t.Errorf("%d rows came before %v", rows, last)
	}
}
