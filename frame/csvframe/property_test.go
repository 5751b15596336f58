package csvframe

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"pgregory.net/rapid"

	"github.com/termwise/termwise/diag"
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
	for j, name := range []string{"y", "größe", "dose, mg", "z"}[:rapid.IntRange(2, 4).Draw(t, "columns")] {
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

func TestAnyDialectReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		table, d := frames.Draw(t, "table"), dialects.Draw(t, "dialect")
		text, want := d.save(table), show(table)
		rows := rapid.IntRange(1, 7).Draw(t, "chunk rows")
		if got := outcome(readInChunks(text, rows, d.options()...)); got != want {
			t.Fatalf("%q with options:\n got %s\nwant %s", text, got, want)
		}
		typed := slices.ContainsFunc(table.Columns(), func(c frame.Column) bool { return !c.Kind().IsText() })
		if !typed && strings.Contains(d.Title, d.Delimiter) {
			return // nothing tells such a title from a header
		}
		f, err := readInChunks(text, rows)
		if e, ok := errors.AsType[*Error](err); ok && len(e.Options) > 0 {
			return
		}
		if got := outcome(f, err); got != want {
			t.Fatalf("%q:\n got %s\nwant %s", text, got, want)
		}
	})
}

func TestNumbersAgreeWithStrconv(t *testing.T) {
	format := &newNotation(usualGrouping).point
	texts := rapid.StringMatching(`[-+]?[0-9]{0,21}(\.0{0,12}[0-9]{0,21})?([eE][-+]?[0-9]{0,3})?`)
	rapid.Check(t, func(t *rapid.T) {
		text := texts.Draw(t, "text")
		var n numeral
		ok := n.scan([]byte(text), format)
		want, err := strconv.ParseFloat(text, 64)
		if got := n.float([]byte(text)); ok != (err == nil) || ok && math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("got %v, %v; want %v, %v", got, ok, want, err)
		}
		wantInt, err := strconv.ParseInt(text, 10, 64)
		if got, fits := n.int(); ok && (fits != (err == nil) || fits && got != wantInt) {
			t.Fatalf("got %v, %v; want %v, %v", got, fits, wantInt, err)
		}
	})
}

// FuzzRead checks that no text causes a panic or a false report of change, that
// the size of chunks does not matter, and that a cell which Go reads as a
// number gives that number unless its point separates thousands.
func FuzzRead(f *testing.F) {
	for _, c := range savedForms {
		f.Add(c.text)
	}
	for _, c := range tables {
		f.Add(c.text)
	}
	for _, c := range faults {
		f.Add(c.text[:min(len(c.text), 500)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		table, err := readInChunks(text, chunkRows)
		whole := outcome(table, err)
		if errors.Is(err, diag.ErrChanged) {
			t.Fatal(err)
		}
		if single := outcome(readInChunks(text, 1)); single != whole {
			t.Fatalf("whole: %s\nby row: %s", whole, single)
		}
		if err != nil {
			return
		}
		src := sourceOf(t, text)
		for _, c := range table.Columns()[:min(len(table.Names()), 4)] {
			cells, err := frame.Collect(src, frame.Field{Name: c.Name(), Kind: frame.KindText})
			if err != nil || cells.Len() != c.Len() {
				t.Fatalf("%s\nas text: %s", whole, outcome(cells, err))
			}
			for i, cell := range cells.Columns()[0].Strings() {
				want, err := strconv.ParseFloat(cell, 64)
				grouped, _ := strconv.ParseFloat(strings.Replace(cell, ".", "", 1), 64)
				if got := c.At(i).Float(); c.Kind().IsNumber() && err == nil && !slices.Contains([]float64{want, grouped}, got) {
					t.Fatalf("%q was read as %v", cell, got)
				}
			}
		}
	})
}
