package csvframe

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/termwise/termwise/frame"
)

// show spells a table as "x integer: 1 NA; g text: 'a' 'b'".
func show(f *frame.Frame) string {
	var columns []string
	for _, c := range f.Columns() {
		var b strings.Builder
		fmt.Fprintf(&b, "%s %v:", c.Name(), c.Kind())
		for i := range c.Len() {
			if v := c.At(i); v.Kind() == frame.KindText {
				fmt.Fprintf(&b, " '%v'", v)
			} else {
				fmt.Fprintf(&b, " %v", v)
			}
		}
		columns = append(columns, b.String())
	}
	return strings.Join(columns, "; ")
}

// outcome spells a table or an error.
func outcome(f *frame.Frame, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	return show(f)
}

func opener(text string) func() (io.ReadCloser, error) {
	return func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }
}

func sourceOf(t testing.TB, text string, opts ...Option) *Source {
	t.Helper()
	src, err := NewSource(opener(text), opts...)
	if err != nil {
		t.Fatal(err)
	}
	return src
}

// readInParts collects a source whose pieces have the given number of bytes,
// and whose chunks have that number of rows.
func readInParts(text string, size int, opts ...Option) (*frame.Frame, error) {
	src, err := NewSource(opener(text), opts...)
	if err != nil {
		return nil, err
	}
	src.sizes.pieceBytes = size
	src.sizes.chunkRows = size
	return frame.Collect(src)
}

// read is Read on a string.
func read(text string, opts ...Option) (*frame.Frame, error) {
	return Read(strings.NewReader(text), opts...)
}

// wanting returns fields of unknown kind.
func wanting(names ...string) []frame.Field {
	var fields []frame.Field
	for _, name := range names {
		fields = append(fields, frame.Field{Name: name})
	}
	return fields
}

// countedText is text that counts how often it is opened and closed.
type countedText struct {
	text           string
	opened, closed int
	reader         io.Reader
}

func (c *countedText) open() (io.ReadCloser, error) {
	c.opened++
	c.reader = strings.NewReader(c.text)
	return c, nil
}

func (c *countedText) Read(p []byte) (int, error) { return c.reader.Read(p) }

func (c *countedText) Close() error {
	c.closed++
	return nil
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	io.WriteString(w, text)
	w.Close()
	return b.String()
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

// lines returns n lines, each the format applied to its number from 1.
func lines(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format+"\n", i+1)
	}
	return b.String()
}

func with(opts ...Option) []Option { return opts }
