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

// describe returns a column's kind and its values.
func describe(c frame.Column) string {
	var cells []string
	for i := range c.Len() {
		cells = append(cells, c.At(i).String())
	}
	return c.Kind().String() + ": " + strings.Join(cells, " ")
}

func checkColumn(t *testing.T, c frame.Column, want string) {
	t.Helper()
	if got := describe(c); got != want {
		t.Errorf("column %q is %q, want %q", c.Name(), got, want)
	}
}

func TestColumnsAdoptTheirSlices(t *testing.T) {
	floats := []float64{1}
	ints := []int{1}
	codes := []int32{1}
	table := check.Must(frame.New(
		frame.Floats("f", floats),
		frame.Ints("i", ints),
		frame.Factor("g", codes, []string{"z", "a"}),
	))
	floats[0] = 3
	ints[0] = 4
	codes[0] = 0
	checkTable(t, table, "f float: 3.0", "i integer: 4", "g factor: z")
}

func TestColumnsKnowWhatIsMissing(t *testing.T) {
	last := []bool{false, false, true}
	sentinel := frame.Float(-999)
	checkColumn(t, frame.Floats("f", []float64{1, math.NaN(), 2.5}), "float: 1.0 NA 2.5")
	checkColumn(t, frame.Ints("i", []int{-999, 4, 7}).MissingIf(sentinel).WithMissing(last), "integer: NA 4 NA")
	checkColumn(t, frame.Bools("b", []bool{true, false, true}).WithMissing(last), "boolean: True False NA")
	checkColumn(t, frame.Factor("g", []int32{1, -1, 0}, []string{"z", "a"}), "factor: a NA z")
}

func TestNewNamesTheCause(t *testing.T) {
	x := frame.Floats("x", []float64{1, 2})
	for words, other := range map[string]frame.Column{
		`"x": duplicate`:       x,
		`"y": unequal lengths`: frame.Floats("y", nil),
		`repeated level "a"`:   frame.Factor("g", []int32{0, 1}, []string{"a", "a"}),
		"row 2: code 2":        frame.Factor("g", []int32{0, 2}, []string{"a", "b"}),
		"mask has 1":           frame.Floats("y", []float64{1, 2}).WithMissing([]bool{true}),
		`row 2: "a" is text`:   frame.ColumnOf("y", frame.KindUnknown, []frame.Value{frame.Int(1), frame.Text("a")}),
		"zero Column":          {},
	} {
		_, err := frame.New(x, other)
		check.Mentions(t, err, words)
	}
}

func TestAnUnknownColumnSuggestsTheNearest(t *testing.T) {
	_, err := reference.Table().Column("Evnets")
	unknown, ok := errors.AsType[*diag.UnknownError](err)
	if !ok || !slices.Equal(unknown.Nearest, []string{"events"}) {
		t.Errorf("got %v", err)
	}
}

func TestAnUnreadableColumnFailsOnlyWhenAskedFor(t *testing.T) {
	cause := errors.New("it is a picture")
	table := check.Must(frame.New(frame.Unreadable("photo", 2, cause), frame.Ints("x", []int{1, 2})))
	checkTable(t, table.Slice(1, 2), "photo unknown: NA", "x integer: 2")
	checkTable(t, check.Must(frame.Collect(table, frame.Field{Name: "x"})), "x integer: 1 2")

	_, byName := table.Column("photo")
	_, byPass := frame.Collect(table.Slice(1, 2))
	for _, err := range []error{byName, byPass, table.Columns()[0].Err()} {
		check.Mentions(t, err, `column "photo"`)
		if !errors.Is(err, cause) {
			t.Errorf("%v does not wrap its cause", err)
		}
	}
}

// sortedValues has every kind of value, in the order of Value.Compare.
var sortedValues = []frame.Value{
	{},
	frame.Float(math.Inf(-1)), frame.Float(1e-7), frame.Int(2), frame.Float(10),
	frame.Float(1 << 60), frame.Int(1<<60 + 1), frame.Int(math.MaxInt64), frame.Float(1 << 63),
	frame.Bool(false), frame.Bool(true),
	frame.Text(""), frame.Text("10"), frame.Text("2"), frame.Text("Z"), frame.Text("a"), frame.Text("\xff"),
}

func TestValuesSort(t *testing.T) {
	for i, v := range sortedValues {
		for j, w := range sortedValues {
			if got := v.Compare(w); got != cmp.Compare(i, j) {
				t.Errorf("%v against %v is %d", v, w, got)
			}
		}
	}
}

func TestValuesSurviveJSON(t *testing.T) {
	var loaded []frame.Value
	err := json.Unmarshal(check.Must(json.Marshal(sortedValues)), &loaded)
	if err != nil || !slices.Equal(loaded, sortedValues) {
		t.Errorf("got %v and %v", loaded, err)
	}
}

func TestFloatsPrintAsInPython(t *testing.T) {
	const want = "[1e+16 1000000000000000.0 0.0001 1e-05 -0.5]"
	if got := fmt.Sprint(frame.Values(1e16, 1e15, 0.0001, 0.00001, -0.5)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// collectTwo collects a source of two chunks, each of one column.
func collectTwo(first, second frame.Column) (*frame.Frame, error) {
	return frame.Collect(frame.SourceOf(check.Must(frame.New(first)), check.Must(frame.New(second))))
}

func TestCollectJoinsChunks(t *testing.T) {
	// A factor's rows are its last level and a missing value.
	factor := func(levels ...string) frame.Column {
		return frame.Factor("c", []int32{int32(len(levels) - 1), -1}, levels)
	}
	ints := frame.Ints("c", []int{1, 2}).WithMissing([]bool{false, true})
	truth := frame.Bools("c", []bool{true})
	for want, chunks := range map[string][2]frame.Column{
		"factor: b NA a NA": {factor("b"), factor("b", "a")},
		"factor: a NA b NA": {factor("b", "a"), factor("b")},
		"text: b NA a NA":   {factor("b"), factor("a")},
		"text: b NA c":      {factor("b"), frame.Strings("c", []string{"c"})},
		"float: 1.0 NA 0.5": {ints, frame.Floats("c", []float64{0.5})},
		"boolean: True NA":  {truth, truth.WithMissing([]bool{true})},
	} {
		checkTable(t, check.Must(collectTwo(chunks[0], chunks[1])), "c "+want)
	}
	_, err := collectTwo(ints, factor("a"))
	check.Mentions(t, err, "row 3", "the kind changes")
}

// labelled is a table whose column "id" is its index.
type labelled struct{ *frame.Frame }

func (labelled) IndexNames() []string { return []string{"id"} }

func TestAnIndexSurvivesCopiesAndWrappers(t *testing.T) {
	table := labelled{Frame: check.Must(frame.New(frame.Ints("id", []int{7}), frame.Ints("x", []int{1})))}
	for name, src := range map[string]frame.Source{
		"itself":      table,
		"SourceOf":    frame.SourceOf(table),
		"FromTable":   check.Must(frame.FromTable(table)).Slice(0, 1),
		"Collect":     check.Must(frame.Collect(table)),
		"WithContext": frame.WithContext(t.Context(), table),
	} {
		if got := fmt.Sprint(src.Names(), frame.Variables(src)); got != "[id x] [x]" {
			t.Errorf("%s: the names and the variables are %s", name, got)
		}
	}
}

func TestString(t *testing.T) {
	f := check.Must(frame.New(
		frame.Floats("x", []float64{1.5, math.NaN()}),
		frame.Strings("g", []string{"a", "\x1b"}),
	))
	const want = `2×2 table
    x     g
float  text
  1.5     a
   NA  \x1b`
	if f.String() != want {
		t.Errorf("got\n%s\nwant\n%s", f, want)
	}
}

func TestContextStopsALongChunk(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var rows int
	var last error
	for chunk, err := range frame.WithContext(ctx, frame.Blank(1_000_000)).Chunks(nil) {
		rows += chunk.Len()
		last = err
		cancel()
	}
	if rows > 100_000 || !errors.Is(last, context.Canceled) {
		t.Errorf("%d rows came before %v", rows, last)
	}
}
