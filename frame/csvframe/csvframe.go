// Package csvframe reads delimited text as people and spreadsheets save it,
// and writes tables of numbers.
//
// [Read] and [ReadFile] give a whole table. [Open] and [NewSource] give a
// [Source], which yields the same values in chunks, in bounded memory.
//
// The reader works out the compression, the encoding, the delimiter, the line
// of the header, the format of numbers and the kind of each column. An
// [Option] overrides each guess. Where a file can be read in two ways, the
// result is an [*Error] that names the option that settles it. Where one way is
// much the likelier, the table or the source has a warning.
//
// A column is of integers, floats or Booleans (true and false, in any letter
// case) if all its values are, and of floats if it has no values. Otherwise it
// is text, as are codes with leading zeros such as 007. A column of numbers
// with a stray word is an error, unless a [Source] is told that it holds
// labels. Cells are trimmed, and text is put in Unicode normal form C. A column
// with no name, such as R's row names, is left out.
//
// Rows of empty cells are skipped, except in a table of one column: there an
// empty line above the last value is a missing value.
//
// The rules are in docs/csv.md.
package csvframe

import (
	"bytes"
	"io"
	"math"
	"os"

	"github.com/termwise/termwise/frame"
)

// Read reads a whole table. It holds the text in memory while it does so.
// [frame.Frame.Warnings] gives the guesses that might be wrong. A column whose
// name is repeated is [frame.Unreadable].
func Read(r io.Reader, opts ...Option) (*frame.Frame, error) {
	src, err := openInMemory(r, opts)
	if err != nil {
		return nil, err
	}
	return src.readAll()
}

// ReadFile reads the whole table in the named file, as [Read] does.
func ReadFile(path string, opts ...Option) (*frame.Frame, error) {
	src, err := Open(path, opts...)
	if err != nil {
		return nil, err
	}
	return src.readAll()
}

// Open returns a source of the named file, which it keeps closed between
// passes. A pipe can be read only once, so its text is held in memory.
func Open(path string, opts ...Option) (*Source, error) {
	info, err := os.Stat(path)
	if err != nil || info.Mode().IsRegular() {
		return NewSource(func() (io.ReadCloser, error) { return os.Open(path) }, opts...)
	}
	pipe, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer pipe.Close()
	return openInMemory(pipe, opts)
}

func openInMemory(r io.Reader, opts []Option) (*Source, error) {
	text, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	return NewSource(func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(text)), nil }, opts...)
}

// readAll returns every column as one table. s must not be shared.
func (s *Source) readAll() (*frame.Frame, error) {
	s.sizes = sizes{
		pieceBytes:  s.sizes.pieceBytes,
		memoryBytes: math.MaxInt,
		chunkRows:   math.MaxInt,
		chunkCells:  math.MaxInt,
		chunkBytes:  math.MaxInt,
	}
	var want []frame.Field
	for _, name := range s.layout.names {
		if !s.layout.repeated[name] {
			want = append(want, frame.Field{Name: name})
		}
	}
	table := wholeTable{Source: s}
	for chunk, err := range s.Chunks(want) {
		if err != nil {
			return nil, err
		}
		table.chunk = chunk // the only one, so its memory is not reused
	}
	return frame.FromTable(table)
}

// wholeTable is a source that has been read in one chunk, as a [frame.Table].
type wholeTable struct {
	*Source
	chunk *frame.Frame
}

func (t wholeTable) Len() int { return t.chunk.Len() }

func (t wholeTable) Column(name string) (frame.Column, error) {
	if t.layout.repeated[name] {
		return frame.Unreadable(name, t.Len(), t.layout.repeatedName()), nil
	}
	return t.chunk.Column(name)
}
