package csvframe

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

// outcomeWithWarnings spells a table and its warnings, or an error.
func outcomeWithWarnings(f *frame.Frame, err error) string {
	return fmt.Sprint(outcome(f, err), f.Warnings())
}

// checkAnyCutsReadAlike fails unless text in tiny pieces is read as it is in one.
func checkAnyCutsReadAlike(t *testing.T, text string, opts ...Option) {
	t.Helper()
	whole := outcomeWithWarnings(readInParts(text, len(text)+1, opts...))
	if strings.Contains(whole, diag.ErrChanged.Error()) {
		t.Fatalf("%q: %s", text, whole)
	}
	for _, size := range []int{1, 3, 16} {
		if got := outcomeWithWarnings(readInParts(text, size, opts...)); got != whole {
			t.Fatalf("%q in pieces of %d:\n got %s\nwant %s", text, size, got, whole)
		}
	}
}

// checkGridAgreesWithTokenizer fails unless the rows of a grid are records of the tokenizer.
func checkGridAgreesWithTokenizer(t *testing.T, text string, delimiter rune) {
	t.Helper()
	const width = 2
	tokens := &tokenizer{r: strings.NewReader(text)}
	tokens.setDelimiter(delimiter)
	var want []string
	var err error
	for err = tokens.next(); err == nil; err = tokens.next() {
		if used(tokens.cells) == 0 {
			continue
		}
		if used(tokens.cells) > width || len(tokens.cells) < width || len(tokens.cells) > width+1 {
			break
		}
		want = append(want, fmt.Sprintf("%d %q", tokens.line, tokens.cells[:width]))
	}

	g := &grid{layout: &layout{delimiter: delimiter, width: width, padded: width + 1}}
	g.tokens.setDelimiter(delimiter)
	gridErr := g.split(piece{text: []byte(text), last: true})
	var got []string
	for row, line := range g.lines {
		got = append(got, fmt.Sprintf("%d %q", line, [][]byte{g.cell(row, 0), g.cell(row, 1)}))
	}
	if !slices.Equal(got, want) || (gridErr == nil) != (err == io.EOF) {
		t.Fatalf("%q split at %q:\n got %v, %v\nwant %v, %v", text, delimiter, got, gridErr, want, err)
	}
}

// awkwardRows returns rows of two cells, most of them sound.
func awkwardRows(random *rand.Rand, delimiter string) string {
	oneOf := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	cell := func() string {
		return oneOf("a", "b", "1", "2.5", "", " ", "é", `"a"`, `""`, `" b "`, ` "a" `, `"a""b"`, `5'10"`, "\tb",
			`"a`+delimiter+`b"`, "\"a\nb\"", "\"a\r\n\r1"+delimiter+"2\n\"")
	}
	var text string
	for range random.IntN(12) {
		row := cell() + delimiter + cell()
		if random.IntN(8) == 0 {
			row = oneOf("", "", row+delimiter, row+delimiter+cell(), cell(), `"`+row)
		}
		text += row + oneOf("\n", "\n", "\r\n", "\r")
	}
	return text + oneOf("", "a"+delimiter+cell())
}

func TestPlainRowsAreSplitAsTheTokenizerDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, delimiter := range ",\t §" {
		for range 1000 {
			checkGridAgreesWithTokenizer(t, awkwardRows(random, string(delimiter)), delimiter)
		}
	}
}

func TestMarksAreFoundByEveryKernel(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	for _, spread := range []int{14, 64, 256} { // the first makes every byte a mark
		text := make([]byte, 100*stride)
		var want []uint32
		for i := range text {
			text[i] = byte(random.IntN(spread))
			if text[i] == ';' || text[i] == '"' || text[i] <= '\r' {
				want = append(want, uint32(i))
			}
		}
		room := make([]uint32, len(text))
		if got := room[:findMarksPortably(room, text, 0, ';')]; !slices.Equal(got, want) {
			t.Errorf("bytes below %d: the portable kernel finds other marks", spread)
		}
		// Cutting the text at its last mark leaves a part of a stride.
		last := len(want) - 1
		if got := appendMarks(nil, text[:want[last]], ';'); !slices.Equal(got, want[:last]) {
			t.Errorf("bytes below %d: this machine's kernel finds other marks", spread)
		}
	}
}

func TestAnyCutsReadAlike(t *testing.T) {
	for _, c := range savedForms {
		checkAnyCutsReadAlike(t, c.text, c.opts...)
	}
	for _, c := range tables {
		checkAnyCutsReadAlike(t, c.text, c.opts...)
	}
	for _, c := range faults {
		checkAnyCutsReadAlike(t, c.text, c.opts...)
	}
	random := rand.New(rand.NewPCG(7, 8))
	for _, delimiter := range ",§" {
		for i := range 100 {
			opts := with(Delimiter(delimiter), Skip(0))
			if i%2 == 0 {
				opts = append(opts, KeepEmptyRows())
			}
			checkAnyCutsReadAlike(t, "g"+string(delimiter)+"h\n"+awkwardRows(random, string(delimiter)), opts...)
		}
	}
}

// The stray quote in each row misleads the cutter, so that cuts fall inside the quoted cells.
func TestQuotedLineEndsAndTheLinesOfErrors(t *testing.T) {
	const rows = 300
	text := "height,note,n\r\n" + lines(rows, "5'10\",\"a,b,1\r\nc,\"\"d,2\",%d\r")
	for _, size := range []int{7, 100, 1000} {
		table := check.Must(readInParts(text, size))
		const last = "height text: '5'10\"'; note text: 'a,b,1\nc,\"d,2'; n integer: 300"
		if table.Len() != rows || show(table.Slice(rows-1, rows)) != last {
			t.Errorf("pieces of %d: got %d rows", size, table.Len())
		}
		for _, fault := range []string{"ragged\r\n", "a,b,oops\r\n", "a,\"unclosed\r\n"} {
			_, err := readInParts(text+fault+"a,b,1\r\n", size)
			if e, ok := errors.AsType[*Error](err); !ok || e.Line != 2*rows+2 {
				t.Errorf("pieces of %d: got %v, want an error on line %d", size, err, 2*rows+2)
			}
		}
	}
}

// The padding puts the end of the first buffer at each byte of a record in turn.
func TestTheHeadersBufferMayEndAnywhere(t *testing.T) {
	const tricky = "\"a\"\"\r\nb\" §2\r\n"
	for pad := range len(tricky) + 4 {
		text := "g§n\r\n" + strings.Repeat("x", bufferBytes-12-pad) + "§1\r\n" + tricky + "c§3\r\n"
		f := check.Must(read(text, Delimiter('§')))
		if got := show(f.Slice(1, f.Len())); got != "g text: 'a\"\nb' 'c'; n integer: 2 3" {
			t.Errorf("padding %d: got %s", pad, got)
		}
	}
}

func TestManyDifferentWords(t *testing.T) {
	for _, format := range []string{"w%d", "a word of more than eight bytes, %d"} {
		words := lines(600, format) + lines(600, format)
		table := check.Must(read("g\n"+words, Delimiter(';')))
		if got := strings.Join(table.Columns()[0].Strings(), "\n") + "\n"; got != words {
			t.Errorf("%s: the words differ", format)
		}
	}
}

// FuzzRead checks that no text causes a panic or a false report of change, that
// parsing in parallel gives what parsing in one piece does, and that a cell
// which Go reads as a number gives that number unless its point separates thousands.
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
		checkAnyCutsReadAlike(t, text)
		for _, delimiter := range ",\t " {
			checkGridAgreesWithTokenizer(t, text, delimiter)
		}
		table, err := read(text)
		if err != nil {
			return
		}
		src := sourceOf(t, text)
		for _, c := range table.Columns()[:min(len(table.Names()), 4)] {
			if c.Kind().IsNumber() {
				checkNumbersAgreeWithCells(t, src, c)
			}
		}
	})
}

func checkNumbersAgreeWithCells(t *testing.T, src *Source, numbers frame.Column) {
	cells, err := frame.Collect(src, frame.Field{Name: numbers.Name(), Kind: frame.KindText})
	if err != nil || cells.Len() != numbers.Len() {
		t.Fatalf("%d numbers, but as text: %s", numbers.Len(), outcome(cells, err))
	}
	for i, cell := range cells.Columns()[0].Strings() {
		want, err := strconv.ParseFloat(cell, 64)
		grouped, _ := strconv.ParseFloat(strings.Replace(cell, ".", "", 1), 64)
		if got := numbers.At(i).Float(); err == nil && got != want && got != grouped {
			t.Fatalf("%q was read as %v", cell, got)
		}
	}
}
