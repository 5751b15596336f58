package frame

import (
	"errors"
	"iter"
	"slices"
)

// Table is a table with all its rows at hand.
type Table interface {
	// Names returns the names of the columns.
	Names() []string
	// Len returns the number of rows.
	Len() int
	// Column returns the named column. Only the columns that a formula uses are asked for.
	Column(name string) (Column, error)
}

// Source is a table that is read in chunks of rows, and can be read again.
type Source interface {
	// Names returns the names of the columns.
	Names() []string

	// Chunks makes one pass over the rows, in order. Every pass gives the
	// same rows, and a column has the same kind in every chunk. An error ends
	// the pass.
	//
	// Each chunk holds at least the wanted columns. Where a field's kind is
	// known, it is the kind that a design learned: a source of untyped text
	// reads the column that way (KindInt admitting any number), and a typed
	// source may ignore it.
	//
	// A chunk is valid until the next is asked for, so its slices may be
	// reused. The strings in them must stay valid.
	Chunks(want []Field) iter.Seq2[*Frame, error]
}

// SourceOf returns a source whose chunks are the given tables. Its names are
// those of the first.
func SourceOf(chunks ...Table) Source { return tables(slices.Clone(chunks)) }

// tables is a source with a chunk for each table.
type tables []Table

func (ts tables) Names() []string {
	if len(ts) == 0 || ts[0] == nil {
		return nil
	}
	return ts[0].Names()
}

func (ts tables) IndexNames() []string {
	if len(ts) == 0 {
		return nil
	}
	return indexOfTable(ts[0])
}

func (ts tables) Chunks(want []Field) iter.Seq2[*Frame, error] {
	return func(yield func(*Frame, error) bool) {
		for _, t := range ts {
			chunk, err := pick(t, want)
			if !yield(chunk, err) || err != nil {
				return
			}
		}
	}
}

// FromTable returns the named columns of a table, or all of them, without a
// copy. The stages read a [*Frame] in place, but take any other source for one
// that may change or reuse its memory, which costs a check or a copy.
//
// An [Unreadable] column is an error only if it is named.
func FromTable(t Table, names ...string) (f *Frame, err error) {
	if len(names) == 0 && t != nil {
		f, err = pickAll(t)
	} else {
		f, err = pick(t, fieldsNamed(names))
	}
	if err != nil {
		return nil, err
	}
	f.indexNames = indexOfTable(t)
	if parsed, ok := t.(Parsed); ok {
		f.noteReading(parsed)
	}
	return f, nil
}

// pick returns the wanted columns of t, in the order wanted.
func pick(t Table, want []Field) (*Frame, error) {
	if t == nil {
		return nil, errors.New("the table is nil")
	}
	columns := make([]Column, len(want))
	for i, field := range want {
		c, err := t.Column(field.Name)
		if err == nil {
			err = c.err
		}
		if err != nil {
			return nil, err
		}
		c.name = field.Name
		columns[i] = c
	}
	return newFrame(t.Len(), columns)
}

// pickAll returns every column of t, the unreadable ones too.
func pickAll(t Table) (*Frame, error) {
	var columns []Column
	for _, name := range t.Names() {
		c, err := t.Column(name)
		if err != nil && !c.unreadable {
			return nil, err
		}
		c.name = name
		columns = append(columns, c)
	}
	return newFrame(t.Len(), columns)
}

// As returns src as a T, which is an optional interface such as [Indexed].
// Where src is not one but has the method Unwrap() Source, As tries the source
// that it wraps, and so on. A wrapper needs only that method to pass on every
// optional interface.
func As[T any](src Source) (found T, ok bool) {
	for {
		if found, ok = src.(T); ok {
			return found, true
		}
		wrapper, wraps := src.(interface{ Unwrap() Source })
		if !wraps {
			return found, false
		}
		src = wrapper.Unwrap()
	}
}
