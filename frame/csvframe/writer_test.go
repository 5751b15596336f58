package csvframe

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func written(t rapid.TB, names []string, rows ...[]float64) string {
	var b strings.Builder
	w := NewWriter(&b, names)
	for _, row := range rows {
		if err := w.Write(row); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestWriter(t *testing.T) {
	for _, c := range []struct {
		names []string
		row   []float64
		want  string
	}{
		{[]string{"a", "b", "c"}, []float64{1e6, 0.1, 1e-7}, "a,b,c\n1000000,0.1,1e-07\n"},
		{[]string{"a", "b", "c"}, []float64{math.Inf(1), math.Inf(-1), 1e20}, "a,b,c\nInf,-Inf,1e+20\n"},
		{[]string{"a"}, []float64{math.NaN()}, "a\nNA\n"},
		{[]string{"=1+1", "+a", "-a", "@a"}, []float64{1, 2, 3, 4}, "'=1+1,'+a,'-a,'@a\n1,2,3,4\n"},
		{[]string{"\ta", "b;=\"c\""}, []float64{1, 2}, "\"'\ta\",\"b;=\"\"c\"\"\"\n1,2\n"},
		{nil, nil, ""},
	} {
		if got := written(t, c.names, c.row); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestWriterErrors(t *testing.T) {
	r, closed := io.Pipe()
	r.Close()
	w := NewWriter(closed, []string{"a"})
	if err := w.Write([]float64{1, 2}); err == nil {
		t.Error("a row that is too long was accepted")
	}
	if err := w.Flush(); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v from a closed pipe", err)
	}
}

func TestWrittenReadsBack(t *testing.T) {
	name := rapid.StringMatching(`(sep=|[-=+@'\t] ?)?([a1é][a,;|"\n\t =]{0,3})?[a1,;|"']`)
	value := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), 1.234, 7, 1e19}))
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfNDistinct(name, 1, 3, rapid.ID).Draw(t, "names")
		rows := rapid.SliceOfN(rapid.SliceOfN(value, len(names), len(names)), 0, 4).Draw(t, "rows")
		text := written(t, names, rows...)
		f, err := Read(strings.NewReader(text))
		if err != nil || !slices.Equal(f.Names(), names) || f.Len() != len(rows) {
			t.Fatalf("%q gave %s", text, outcome(f, err))
		}
		for j, c := range f.Columns() {
			for i, row := range rows {
				if got := c.At(i).Float(); got != row[j] && !(math.IsNaN(got) && math.IsNaN(row[j])) {
					t.Fatalf("%q gave %s", text, show(f))
				}
			}
		}
	})
}
