package csvframe

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/termwise/termwise/internal/text/csvtext"
)

// Writer writes a table of numbers as comma-separated UTF-8, a row at a time.
type Writer struct {
	w       *bufio.Writer
	columns int
}

// NewWriter returns a writer of a table whose header is names, which should be
// distinct and not blank. Call [Writer.Flush] after the last row. A table with
// no columns is written as no text.
//
// A name that a spreadsheet would act on, because it starts with =, +, -, @, a
// tab, a line end or sep=, gets an apostrophe in front. [Read] takes it off.
func NewWriter(w io.Writer, names []string) *Writer {
	out := bufio.NewWriterSize(w, bufferBytes)
	// With all names in quotes, no other delimiter can split the header.
	quoted := slices.ContainsFunc(names, func(name string) bool {
		return name == "" || strings.ContainsAny(name, usualDelimiters+"\"\r\n\uFEFF")
	})
	for i, name := range names {
		name = csvtext.Guard(name)
		if quoted {
			name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
		// out keeps its first error for Write and Flush to return.
		out.WriteString(name)
		out.WriteByte(terminator(i, len(names)))
	}
	return &Writer{w: out, columns: len(names)}
}

// Write writes a row with a value for each name, in the fewest digits that
// read back as the same number. NaN is written as NA, and infinity as Inf or -Inf.
func (w *Writer) Write(row []float64) error {
	if len(row) != w.columns {
		return fmt.Errorf("a row of %d values for a header of %d names", len(row), w.columns)
	}
	for i, v := range row {
		cell := append(csvtext.AppendNumber(w.w.AvailableBuffer(), v), terminator(i, len(row)))
		if _, err := w.w.Write(cell); err != nil {
			return err
		}
	}
	return nil
}

// Flush writes what is buffered, and returns the first error in writing.
func (w *Writer) Flush() error { return w.w.Flush() }

// terminator returns what follows cell i of a row.
func terminator(i, cells int) byte {
	if i == cells-1 {
		return '\n'
	}
	return ','
}
