package csvframe

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

// benchText returns a table of floats, integers and labels. Each float has the
// given number of significant digits, and each label the given quotes.
func benchText(rows, digits int, quotes string) string {
	random := rand.New(rand.NewPCG(1, 2))
	var b strings.Builder
	b.WriteString("y,z,a,b,c,A,B,G\n")
	float := func() string { return strconv.FormatFloat(random.NormFloat64(), 'g', digits, 64) }
	label := func(levels int) string { return fmt.Sprintf("%sL%04d%[1]s", quotes, random.IntN(levels)) }
	for range rows {
		fmt.Fprintf(&b, "%s,%d,%s,%s,%s,%s,%s,%s\n", float(), random.IntN(2), float(), float(), float(), label(3), label(3), label(1000))
	}
	return b.String()
}

// drain makes a pass over the wanted columns.
func drain(t testing.TB, src *Source, want []frame.Field) {
	for _, err := range src.Chunks(want) {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestAllocationsAreNotPerRow(t *testing.T) {
	const rows = 10_000
	allocations := func(text string) float64 {
		return testing.AllocsPerRun(1, func() { drain(t, sourceOf(t, text), wanting("y", "z", "A")) })
	}
	text := benchText(rows, 15, "")
	_, body, _ := strings.Cut(text, "\n")
	if more := allocations(text+body) - allocations(text); more > rows/20 {
		t.Errorf("%v more allocations for %d more rows", more, rows)
	}
}

func BenchmarkParse(b *testing.B) {
	const rows = 1_000_000
	for _, c := range []struct {
		name   string
		digits int
		quotes string
		want   []frame.Field
	}{
		{"five columns", 15, "", wanting("y", "a", "b", "A", "B")},
		{"all columns", 15, "", wanting("y", "z", "a", "b", "c", "A", "B", "G")},
		{"17 digits and quotes", 17, `"`, wanting("y", "a", "b", "A", "B")},
	} {
		b.Run(c.name, func(b *testing.B) {
			text := benchText(rows, c.digits, c.quotes)
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				src := sourceOf(b, text)
				check.Must(src.plan(c.want, nil))
				src.Close()
			}
		})
	}
}

func BenchmarkLaterPass(b *testing.B) {
	path := filepath.Join(b.TempDir(), "data.csv")
	check.Must(0, os.WriteFile(path, []byte(benchText(1_000_000, 15, "")), 0o600))
	src := check.Must(Open(path))
	want := wanting("y", "a", "b", "A", "B")
	drain(b, src, want)
	for b.Loop() {
		drain(b, src, want)
	}
}

func BenchmarkReadFile(b *testing.B) {
	path := filepath.Join(b.TempDir(), "data.csv")
	check.Must(0, os.WriteFile(path, []byte(benchText(1_000_000, 15, "")), 0o600))
	for b.Loop() {
		check.Must(ReadFile(path))
	}
}
