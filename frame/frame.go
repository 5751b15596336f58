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
	columns    []Column
	positions  map[string]int // of the columns, by name
	length     int
	indexNames []string // see Indexed

	// How the table was read; see Parsed.
	readOptions ReadOptions
	warnings    []diag.Warning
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

// newFrame checks the columns, and adopts the slice.
func newFrame(length int, columns []Column) (*Frame, error) {
	f := &Frame{columns: columns, positions: make(map[string]int, len(columns)), length: length}
	for i, c := range columns {
		if c.err != nil && !c.unreadable {
			return nil, c.err
		}
		if err := f.checkNewColumn(c); err != nil {
			return nil, &diag.Error{Column: c.name, Err: err}
		}
		f.positions[c.name] = i
	}
	return f, nil
}

var errDuplicateName = errors.New("duplicate column name")

// checkNewColumn reports why c cannot join the columns that f has placed so far.
func (f *Frame) checkNewColumn(c Column) error {
	_, repeated := f.positions[c.name]
	switch {
	case c.kind == KindUnknown && !c.unreadable:
		return errors.New("a zero Column holds no data; make one with Floats, Strings or the like")
	case repeated:
		return errDuplicateName
	case c.length != f.length:
		return fmt.Errorf("unequal lengths: it has %d rows, and the table has %d", c.length, f.length)
	}
	return nil
}

// Len returns the number of rows.
func (f *Frame) Len() int {
	if f == nil {
		return 0
	}
	return f.length
}

// Columns returns the columns, in order. That includes any that are
// [Unreadable], which [Column.Err] tells.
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

// IndexNames returns the index of the [Indexed] table or source that f was
// made from, by [FromTable] or [Collect].
func (f *Frame) IndexNames() []string {
	if f == nil {
		return nil
	}
	return slices.Clone(f.indexNames)
}

// Column returns the named column. If there is none, the error is a
// [*diag.UnknownError] with the nearest names. If it is [Unreadable], the
// error says why.
func (f *Frame) Column(name string) (Column, error) {
	if f != nil {
		if i, found := f.positions[name]; found {
			return f.columns[i], f.columns[i].err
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
	part := *f
	part.length = to - from
	part.columns = make([]Column, len(f.columns))
	for i, c := range f.columns {
		part.columns[i] = c.Slice(from, to)
	}
	return &part
}

// Chunks yields the wanted columns of f as one chunk.
func (f *Frame) Chunks(want []Field) iter.Seq2[*Frame, error] {
	return tables{f}.Chunks(want)
}

// The most that [Frame.String] shows.
const (
	shownRows    = 10
	shownColumns = 12
)

// String shows the first rows and columns, under their names and kinds.
func (f *Frame) String() string {
	columns := f.Columns()
	var names, kinds []string
	rows := make([][]string, min(f.Len(), shownRows))
	for _, c := range columns[:min(len(columns), shownColumns)] {
		names = append(names, c.Name())
		kinds = append(kinds, c.Kind().String())
		for i := range rows {
			rows[i] = append(rows[i], c.At(i).String())
		}
	}
	cells := display.Table(append([][]string{names, kinds}, rows...), 0)
	return strings.TrimRight(fmt.Sprintf("%d×%d table\n%s", f.Len(), len(columns), cells), "\n")
}
