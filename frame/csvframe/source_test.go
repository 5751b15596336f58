package csvframe

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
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
	const rows = 12000 // beyond the first buffer
	src := sourceOf(t, "x;y;g\n"+lines(rows, "%d;1,250;a")+"2.5;0,5;caf\xe9\n")
	src.chunkRows = 1000
	var first, last string
	for chunk, err := range src.Chunks([]frame.Field{{Name: "x"}, {Name: "y"}, {Name: "g"}, {Name: "x"}}) {
		if err != nil {
			t.Fatal(err)
		}
		if last = show(chunk.Slice(0, 1)); first == "" {
			first = last
		}
	}
	if first != "x float: 1.0; y float: 1.25; g text: 'a'" || last != "x float: 2.5; y float: 0.5; g text: 'café'" {
		t.Errorf("got chunks that start with\n%s\n%s", first, last)
	}
}

// The padding puts the end of the first buffer at each byte of a record in turn.
func TestBufferBoundary(t *testing.T) {
	const tricky = "\"a\"\"\r\nb\" §2\r\n"
	for pad := range len(tricky) + 4 {
		text := "g§n\r\n" + strings.Repeat("x", bufferBytes-12-pad) + "§1\r\n" + tricky + "c§3\r\n"
		f, err := readInChunks(text, chunkRows, Delimiter('§'))
		if err != nil {
			t.Fatal(err)
		}
		if got := show(f.Slice(1, f.Len())); got != "g text: 'a\"\nb' 'c'; n integer: 2 3" {
			t.Errorf("padding %d: got %s", pad, got)
		}
		_, err = readInChunks(text+"d\r\n", chunkRows, Delimiter('§'))
		if e, ok := errors.AsType[*Error](err); !ok || e.Line != 6 {
			t.Errorf("padding %d: got %v, want an error on line 6", pad, err)
		}
	}
}

func TestNoColumnsWanted(t *testing.T) {
	src := sourceOf(t, "x\n"+lines(5, "%d"))
	src.chunkRows = 2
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
	f, err := Read(strings.NewReader(line("v%d") + line("%d") + line("-%d")))
	if err != nil {
		t.Fatal(err)
	}
	if c, _ := f.Column("v2000"); len(f.Names()) != 2000 || !slices.Equal(c.Ints(), []int64{2000, -2000}) {
		t.Errorf("got %d columns, and %v in the last", len(f.Names()), c.Ints())
	}
}

type countedFile struct {
	io.Reader
	closed *int
}

func (f countedFile) Close() error {
	*f.closed++
	return nil
}

func TestPasses(t *testing.T) {
	var opened, closed int
	src, err := NewSource(func() (io.ReadCloser, error) {
		opened++
		return countedFile{strings.NewReader(cleanText), &closed}, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	src.chunkRows = 1
	for _, step := range []struct {
		field  frame.Field
		passes int
	}{
		{frame.Field{Name: "g", Kind: frame.KindText}, 1},
		{frame.Field{Name: "x"}, 2},
		{frame.Field{Name: "x"}, 1},
		{frame.Field{Name: "x", Kind: frame.KindFloat}, 1},
	} {
		before := opened
		for range src.Chunks([]frame.Field{step.field}) {
			break
		}
		if opened-before != step.passes || closed != opened {
			t.Errorf("%v: %d passes, want %d; %d files left open", step.field, opened-before, step.passes, opened-closed)
		}
	}
}

func TestChanged(t *testing.T) {
	for name, after := range map[string]string{
		"value":   "x,y\n1,2\n3,5\n",
		"kind":    "x,y\n1,2\n3,4.5\n",
		"longer":  "x,y\n1,2\n3,4\n5,6\n",
		"shorter": "x,y\n1,2\n",
		"ragged":  "x,y\n1,2\n3",
		"header":  "y,x\n1,2\n3,4\n",
		"emptied": "",
	} {
		path := filepath.Join(t.TempDir(), "data.csv")
		write := func(text string) {
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		write("x,y\n1,2\n3,4\n")
		src, err := Open(path)
		if err == nil {
			_, err = frame.Collect(src)
		}
		if err != nil {
			t.Fatal(err)
		}
		write(after)
		if f, err := frame.Collect(src); !errors.Is(err, diag.ErrChanged) {
			t.Errorf("%s: got %s", name, outcome(f, err))
		}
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

var benchFields = []frame.Field{{Name: "y"}, {Name: "g"}, {Name: "x"}}

func benchText(rows int) string {
	random := rand.New(rand.NewPCG(1, 2))
	var b strings.Builder
	b.WriteString("y,g,x\n")
	for range rows {
		fmt.Fprintf(&b, "%.6f,level%d,%.4f\n", random.NormFloat64(), random.IntN(10), 100*random.Float64())
	}
	return b.String()
}

func drain(t testing.TB, src *Source) {
	for _, err := range src.Chunks(benchFields) {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestAllocationsAreNotPerRow(t *testing.T) {
	const rows = 20000
	src := sourceOf(t, benchText(rows))
	if allocs := testing.AllocsPerRun(1, func() { drain(t, src) }); allocs > rows/50 {
		t.Errorf("%v allocations for %d rows", allocs, rows)
	}
}

func BenchmarkMillionRows(b *testing.B) {
	text := benchText(1_000_000)
	b.Run("survey", func(b *testing.B) {
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			if _, err := sourceOf(b, text).plan(benchFields); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("chunks", func(b *testing.B) {
		src := sourceOf(b, text)
		drain(b, src)
		b.SetBytes(int64(len(text)))
		for b.Loop() {
			drain(b, src)
		}
	})
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"x,z\n1.234,2\n\n3.456,4\n,\n": "",
		"x,z\n1,2\n,\n3,4\n":           "first on line 3",
		"Results\nx,z\n1,2\n3,4\n":     "line 2 was taken for the header",
		"y\tx\n10\t1\t5\n20\t2\t6\n":   "one cell short",
		"x\n1.500\n2.500\n":            `"1.500" in the column "x" were read with the decimal mark '.'`,
		"x;z\n1.500;0,5\n2.500;1,25\n": "decimal mark ','",
	} {
		src := sourceOf(t, text)
		for range 2 {
			if _, err := frame.Collect(src); err != nil {
				t.Fatal(err)
			}
		}
		if got := src.Warnings(); len(got) != min(len(want), 1) || !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("%q has the warnings %v, want %q", text, got, want)
		}
	}
}
