// Package csvframe reads delimited text as people and spreadsheets save it,
// and writes tables of numbers.
//
// [Read] and [ReadFile] give a whole table. [Open] and [NewSource] give a
// [Source], which yields the same values in chunks, in memory that does not
// grow with the rows.
//
// The reader works out the compression, the encoding, the delimiter, the line
// of the header, the format of numbers and the kind of each column. An
// [Option] overrides each guess. Where a file can be read in two ways, the
// result is an [*Error] that names the option that settles it.
//
// A column is of integers, floats or Booleans (true and false, in any letter
// case) if all its values are, and of floats if it has no values. Otherwise it
// is text, as are codes with leading zeros such as 007. A column of numbers
// with a stray word is an error. Cells are trimmed, and text is put in Unicode
// normal form C. A column with no name, such as R's row names, is left out.
//
// Rows of empty cells are skipped, except in a table of one column: there an
// empty line above the last value is a missing value. [Source.Warnings] reports
// that and other guesses that might be wrong.
//
// The rules are in docs/csv.md.
package csvframe

import (
	"bytes"
	"io"
	"os"

	"github.com/termwise/termwise/frame"
)

// Read reads a whole table. It holds the text in memory while it does so.
func Read(r io.Reader, opts ...Option) (*frame.Frame, error) {
	return collect(inMemory(r, opts))
}

// ReadFile reads the whole table in the named file. To see the reader's
// warnings too, use [Open] and [frame.Collect].
func ReadFile(path string, opts ...Option) (*frame.Frame, error) {
	return collect(Open(path, opts...))
}

// Open returns a source that reads the named file anew on each pass, and keeps
// it closed in between. A pipe can be read only once, so its text is held in memory.
func Open(path string, opts ...Option) (*Source, error) {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return inMemory(file, opts)
	}
	return NewSource(func() (io.ReadCloser, error) { return os.Open(path) }, opts...)
}

func inMemory(r io.Reader, opts []Option) (*Source, error) {
	text, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	return NewSource(func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(text)), nil }, opts...)
}

func collect(src *Source, err error) (*frame.Frame, error) {
	if err != nil {
		return nil, err
	}
	return frame.Collect(src)
}
