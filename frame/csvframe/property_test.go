package csvframe

import (
	"encoding/binary"
	"errors"
	"flag"
	"log"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"pgregory.net/rapid"

	"github.com/termwise/termwise/frame"
)

// dialect is one way to save a table.
type dialect struct {
	Delimiter, Decimal, Thousands string
	LineEnd, Missing, Pad         string
	Title, Encoding               string
	QuoteAll, Trailing, RowNames  bool
}

var dialects = rapid.Custom(func(t *rapid.T) dialect {
	oneOf := func(label string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, label) }
	d := dialect{
		Delimiter: oneOf("delimiter", ",", ";", "\t", "|"),
		Decimal:   oneOf("decimal", ".", ","),
		Thousands: oneOf("thousands", "", ",", ".", "\u00a0", "'"),
		LineEnd:   oneOf("line end", "\n", "\r\n", "\r"),
		Missing:   oneOf("missing", "NA", "", "#N/A", "null"),
		Pad:       oneOf("pad", "", " "),
		Title:     oneOf("title", "", "Results", "Results, final"),
		Encoding:  oneOf("encoding", "utf-8", "marked", "utf-16", "windows-1252"),
		QuoteAll:  rapid.Bool().Draw(t, "quote all"),
		Trailing:  rapid.Bool().Draw(t, "trailing"),
		RowNames:  rapid.Bool().Draw(t, "row names"),
	}
	// The reader documents 1.234 between commas as a fraction.
	if d.Thousands == d.Decimal || d.Thousands == "." && d.Delimiter == "," {
		d.Thousands = ""
	}
	return d
})

// cell spells a value.
func (d dialect) cell(v frame.Value) string {
	switch {
	case v.IsMissing():
		return d.Missing
	case !v.Kind().IsNumber():
		return v.String()
	}
	whole, fraction, isFloat := strings.Cut(v.String(), ".")
	for i := len(whole) - 3; i > 0 && whole[i-1] != '-'; i -= 3 {
		whole = whole[:i] + d.Thousands + whole[i:]
	}
	if isFloat {
		return whole + d.Decimal + fraction
	}
	return whole
}

func (d dialect) line(rowName string, cells []string) string {
	if d.RowNames {
		cells = append([]string{rowName}, cells...)
	}
	var saved []string
	for _, cell := range cells {
		if d.QuoteAll || strings.ContainsAny(cell, d.Delimiter+"\"\n") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		saved = append(saved, d.Pad+cell+d.Pad)
	}
	if d.Trailing {
		saved = append(saved, "")
	}
	return strings.Join(saved, d.Delimiter) + d.LineEnd
}

// save returns the bytes of a file that holds f.
func (d dialect) save(f *frame.Frame) string {
	text := d.line("", f.Names())
	if d.Title != "" {
		text = d.Title + d.LineEnd + d.LineEnd + text
	}
	for i := range f.Len() {
		var cells []string
		for _, c := range f.Columns() {
			cells = append(cells, d.cell(c.At(i)))
		}
		text += d.line(strconv.Itoa(i+1), cells)
	}
	switch d.Encoding {
	case "marked":
		text = "\uFEFF" + text
	case "utf-16":
		text = inUTF16("\uFEFF"+text, binary.LittleEndian)
	case "windows-1252":
		text, _ = charmap.Windows1252.NewEncoder().String(text)
	}
	return text
}

// options state what the reader would otherwise guess.
func (d dialect) options() []Option {
	skip := 0
	if d.Title != "" {
		skip = 2
	}
	return with(Delimiter(rune(d.Delimiter[0])), Decimal(rune(d.Decimal[0])), Skip(skip))
}

// frames have no missing value in their first row or column, so that every
// column has a kind and no row is empty.
var frames = rapid.Custom(func(t *rapid.T) *frame.Frame {
	kinds := []*rapid.Generator[frame.Value]{
		rapid.Map(rapid.Int64Range(-2e6, 2e6), frame.Int),
		rapid.Map(rapid.IntRange(-2e7, 2e7), func(n int) frame.Value { return frame.Float(float64(n) / 1000) }),
		rapid.Map(rapid.Bool(), frame.Bool),
		rapid.Map(rapid.StringMatching(`[abé]([,;|\t\n" ]?[ab])?`), frame.Text),
	}
	rows := rapid.IntRange(1, 6).Draw(t, "rows")
	var columns []frame.Column
	names := []string{"y", "größe", "dose, mg", "z"}
	for j, name := range names[:rapid.IntRange(2, len(names)).Draw(t, "columns")] {
		values := rapid.SliceOfN(rapid.SampledFrom(kinds).Draw(t, "kind"), rows, rows).Draw(t, "values")
		if gap := rapid.IntRange(0, rows-1).Draw(t, "gap"); gap > 0 && j > 0 {
			values[gap] = frame.Value{}
		}
		columns = append(columns, frame.ColumnOf(name, frame.KindUnknown, values))
	}
	f, err := frame.New(columns...)
	if err != nil {
		t.Fatal(err)
	}
	return f
})

// TestMain fixes rapid's seed. The flag -rapid.seed still chooses another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

func TestATitleIsFoundAboveNumbersInWindows1252(t *testing.T) {
	got := outcome(Read(strings.NewReader("Results, final\n\ny,z\n1\xa0000,2\xa0000\n")))
	if want := "y integer: 1000; z integer: 2000"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAnyDialectReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		table := frames.Draw(t, "table")
		d := dialects.Draw(t, "dialect")
		size := rapid.IntRange(1, 40).Draw(t, "size of the parts")
		text := d.save(table)
		want := show(table)
		if got := outcome(readInParts(text, size, d.options()...)); got != want {
			t.Fatalf("%q with options:\n got %s\nwant %s", text, got, want)
		}
		typed := slices.ContainsFunc(table.Columns(), func(c frame.Column) bool { return !c.Kind().IsText() })
		if !typed && strings.Contains(d.Title, d.Delimiter) {
			return // nothing tells such a title from a header
		}
		// Without the options, a refusal that names one is right too.
		f, err := readInParts(text, size)
		if e, ok := errors.AsType[*Error](err); ok && len(e.Options) > 0 {
			return
		}
		if got := outcome(f, err); got != want {
			t.Fatalf("%q:\n got %s\nwant %s", text, got, want)
		}
	})
}
