// Package frame holds tables: named, typed columns with missing values.
//
// Every stage of termwise reads a [Source], which gives a table in chunks, as
// often as asked. A [*Frame] is a source of one chunk. A table type of your
// own needs only the three methods of [Table]; [SourceOf] does the rest.
// Readers of files and databases are in the sub-packages.
package frame

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/text/display"
)

// Frame is an immutable table in memory. It is a [Table] and a [Source].
// A nil *Frame is an empty table.
type Frame struct {
	columns []Column
	index   map[string]int
	length  int
}

// New returns a table of the given columns, which must have distinct names
// and equal lengths.
func New(columns ...Column) (*Frame, error) {
	if len(columns) == 0 {
		return &Frame{}, nil
	}
	return newFrame(columns[0].length, slices.Clone(columns))
}

// Blank returns a table with rows but no columns: what a [Source] yields when
// it is asked for none.
func Blank(rows int) *Frame { return &Frame{length: max(rows, 0)} }

func newFrame(length int, columns []Column) (*Frame, error) {
	f := &Frame{columns: columns, index: make(map[string]int, len(columns)), length: length}
	for i, c := range columns {
		if c.err != nil {
			return nil, c.err
		}
		var err error
		switch _, repeated := f.index[c.name]; {
		case c.kind == KindUnknown:
			err = errors.New("a zero Column holds no data; make one with Floats, Strings or the like")
		case repeated:
			err = errors.New("duplicate column name")
		case c.length != length:
			err = fmt.Errorf("unequal lengths: it has %d rows, and the table has %d", c.length, length)
		}
		if err != nil {
			return nil, &diag.Error{Column: c.name, Err: err}
		}
		f.index[c.name] = i
	}
	return f, nil
}

// Len returns the number of rows.
func (f *Frame) Len() int {
	if f == nil {
		return 0
	}
	return f.length
}

// Columns returns the columns, in order.
func (f *Frame) Columns() []Column {
	if f == nil {
		return nil
	}
	return slices.Clone(f.columns)
}

// Names returns the names of the columns, in order.
func (f *Frame) Names() []string {
	var names []string
	for _, c := range f.Columns() {
		names = append(names, c.name)
	}
	return names
}

// Column returns the named column. If there is none, the error is a
// [*diag.UnknownError] with the nearest names.
func (f *Frame) Column(name string) (Column, error) {
	if f != nil {
		if i, found := f.index[name]; found {
			return f.columns[i], nil
		}
	}
	return Column{}, diag.Unknown("column", name, f.Names())
}

// Slice returns rows [from, to) without a copy. As for a Go slice, the range
// must lie within the table.
func (f *Frame) Slice(from, to int) *Frame {
	if f == nil {
		return nil
	}
	columns := f.Columns()
	for i, c := range columns {
		columns[i] = c.Slice(from, to)
	}
	return &Frame{columns: columns, index: f.index, length: to - from}
}

// Chunks yields the wanted columns of f as one chunk.
func (f *Frame) Chunks(want []Field) iter.Seq2[*Frame, error] {
	return tables{f}.Chunks(want)
}

// String shows the first rows and columns, under their names and kinds.
func (f *Frame) String() string {
	const mostRows, mostColumns = 10, 12
	columns := f.Columns()
	rows := make([][]string, 2+min(f.Len(), mostRows))
	for _, c := range columns[:min(len(columns), mostColumns)] {
		rows[0], rows[1] = append(rows[0], c.Name()), append(rows[1], c.Kind().String())
		for i := range rows[2:] {
			rows[i+2] = append(rows[i+2], c.At(i).String())
		}
	}
	return strings.TrimRight(fmt.Sprintf("%d×%d table\n%s", f.Len(), len(columns), display.Table(rows, 0)), "\n")
}
