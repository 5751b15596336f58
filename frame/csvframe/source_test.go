package csvframe

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

func TestWantedKinds(t *testing.T) {
	const text = "id;n;x;b;doubt;bad\n07;1;1;1;1.234;1\n7;2;2;0;1;2\n8;3;1e1;1;1;oops\n"
	for _, c := range []struct {
		name string
		kind frame.Kind
		want string // a prefix
	}{
		{"id", frame.KindText, "id text: '07' '7' '8'"},
		{"id", frame.KindFactor, "id text: '07' '7' '8'"},
		{"id", frame.KindInt, "id integer: 7 7 8"},
		{"n", frame.KindUnknown, "n integer: 1 2 3"},
		{"n", frame.KindFloat, "n float: 1.0 2.0 3.0"},
		{"n", frame.KindBool, `error: line 3, column "n": "2" is not true or false`},
		{"x", frame.KindInt, "x float: 1.0 2.0 10.0"},
		{"b", frame.KindBool, "b boolean: True False True"},
		{"doubt", frame.KindFloat, `error: line 2, column "doubt": "1.234" is ambiguous`},
		{"bad", frame.KindFloat, `error: line 4, column "bad": "oops" is not a number`},
		{"bad", frame.KindText, "bad text: '1' '2' 'oops'"},
		{"bda", frame.KindUnknown, `error: unknown column "bda"`},
	} {
		got := outcome(frame.Collect(sourceOf(t, text), frame.Field{Name: c.name, Kind: c.kind}))
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s as %v:\n got %s\nwant %s", c.name, c.kind, got, c.want)
		}
	}
}

func TestLateEvidence(t *testing.T) {
	const rows = 12000 // beyond the sample
	src := sourceOf(t, "x;y;g\n"+lines(rows, "%d;1,250;a")+"2.5;0,5;caf\xe9\n")
	src.sizes.chunkRows = 1000
	src.sizes.pieceBytes = 5000
	var first, last string
	for chunk, err := range src.Chunks(wanting("x", "y", "g", "x")) {
		if err != nil {
			t.Fatal(err)
		}
		last = show(chunk.Slice(0, 1))
		if first == "" {
			first = last
		}
	}
	if first != "x float: 1.0; y float: 1.25; g text: 'a'" || last != "x float: 2.5; y float: 0.5; g text: 'café'" {
		t.Errorf("got chunks that start with\n%s\n%s", first, last)
	}
}

func TestNoColumnsWanted(t *testing.T) {
	src := sourceOf(t, "x\n"+lines(5, "%d"))
	src.sizes.chunkRows = 2
	var lengths []int
	for chunk, err := range src.Chunks(nil) {
		if err != nil || len(chunk.Names()) > 0 {
			t.Fatal(outcome(chunk, err))
		}
		lengths = append(lengths, chunk.Len())
	}
	if !slices.Equal(lengths, []int{2, 2, 1}) {
		t.Errorf("got chunks of %v rows", lengths)
	}
}

func TestWideTable(t *testing.T) {
	line := func(format string) string {
		return strings.Join(strings.Fields(lines(2000, format)), ",") + "\n"
	}
	f, err := read(line("v%d") + line("%d") + line("-%d"))
	if err != nil {
		t.Fatal(err)
	}
	c := check.Must(f.Column("v2000"))
	if len(f.Names()) != 2000 || !slices.Equal(c.Ints(), []int64{2000, -2000}) {
		t.Errorf("got %d columns, and %v in the last", len(f.Names()), c.Ints())
	}
}

func TestConcurrentPasses(t *testing.T) {
	src := sourceOf(t, cleanText)
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			if got := outcome(frame.Collect(src)); got != cleanTable {
				t.Error(got)
			}
		})
	}
	wg.Wait()
}

func TestLabelsMayLookLikeAnything(t *testing.T) {
	for _, c := range []struct {
		name, cells string
		want        frame.Kind
	}{
		{"a stray word", "0\n1\n2\n3+\n", frame.KindText},
		{"a lettered code", lines(40, "%d") + "207a\n", frame.KindText},
		{"seasons", lines(40, "%d") + "22-23\n", frame.KindText},
		{"months", lines(40, "19%02d Jan"), frame.KindText},
		{"one leading zero", "05\n" + lines(40, "%d"), frame.KindText},
		{"huge identifiers", "9223372036854775808\n9223372036854775809\n", frame.KindText},
		{"both marks", "1,5\n2.5\n", frame.KindText},
		{"a doubtful mark", "1,234\n", frame.KindText},
		{"integers", "10\n2\n", frame.KindInt},
		{"floats", "10\n2.5\n", frame.KindFloat},
		{"Booleans", "true\nfalse\n", frame.KindBool},
	} {
		src := sourceOf(t, "g;y\n"+strings.ReplaceAll(c.cells, "\n", ";1\n"))
		want, err := src.LabelKinds(wanting("y", "g"), []string{"g"})
		if err != nil || !slices.Equal(want, []frame.Field{{Name: "y"}, {Name: "g", Kind: c.want}}) {
			t.Errorf("%s: got %v and %v", c.name, want, err)
			continue
		}
		table, err := frame.Collect(src, want...)
		if err != nil || table.Columns()[1].Kind() != c.want || len(table.Warnings()) > 0 {
			t.Errorf("%s: got %s with %v", c.name, outcome(table, err), table.Warnings())
		}
	}
}

func TestLabelsOverrideNoGivenKindAndNoOtherColumn(t *testing.T) {
	const text = "g,x\n1,1\n2,2\n3+,oops\n"
	_, err := sourceOf(t, text, Kind("g", frame.KindInt)).LabelKinds(wanting("g"), []string{"g"})
	if !strings.Contains(fmt.Sprint(err), `"3+" is not a number`) {
		t.Errorf("with a kind given: got %v", err)
	}
	_, err = sourceOf(t, text).LabelKinds(wanting("g", "x"), []string{"g"})
	if !strings.Contains(fmt.Sprint(err), `"oops" is not a number`) {
		t.Errorf("for another column: got %v", err)
	}
}

func TestAColumnInAnotherCaseIsNamed(t *testing.T) {
	got := outcome(frame.Collect(sourceOf(t, "WEIGHT,height,weigh\n1,2,3\n"), wanting("weight")...))
	if !strings.Contains(got, `(did you mean "WEIGHT"?)`) {
		t.Errorf("got %s", got)
	}
}

func TestLongTextEndsAChunkEarly(t *testing.T) {
	src := sourceOf(t, "g\n"+lines(100, "%d"+strings.Repeat("x", 100)))
	src.sizes.pieceBytes = 500
	src.sizes.chunkBytes = 1000
	rows := 0
	for chunk, err := range src.Chunks(wanting("g")) {
		if err != nil || chunk.Len() > 15 {
			t.Fatalf("got a chunk of %d rows and %v", chunk.Len(), err)
		}
		rows += chunk.Len()
	}
	if rows != 100 {
		t.Errorf("got %d rows", rows)
	}
}
