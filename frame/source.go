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
//
// A column with no values has no kind of its own, and readers make it KindFloat.
// In a table where a column is so, it takes the kind that it has in the others.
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
		kinds := make(map[string]Kind)
		for _, t := range ts {
			chunk, err := pick(t, want)
			if err == nil && len(ts) > 1 {
				ts.retypeEmptyColumns(chunk, kinds)
			}
			if !yield(chunk, err) || err != nil {
				return
			}
		}
	}
}

// retypeEmptyColumns gives each column of chunk that has no values the kind that
// it has in the other tables. kinds remembers those that were looked up.
func (ts tables) retypeEmptyColumns(chunk *Frame, kinds map[string]Kind) {
	for j, c := range chunk.columns {
		if !c.isEmpty() {
			continue
		}
		if kinds[c.name] == KindUnknown {
			kinds[c.name] = ts.kindOf(c.name)
		}
		if kinds[c.name] != c.kind {
			chunk.columns[j] = ColumnOf(c.name, kinds[c.name], make([]Value, c.length))
		}
	}
}

// kindOf returns the kind of a column in the first table where it is not empty.
func (ts tables) kindOf(name string) Kind {
	for _, t := range ts {
		// A table that fails is reported when the pass reaches it.
		picked, err := pick(t, []Field{{Name: name}})
		if err == nil && !picked.columns[0].isEmpty() {
			return picked.columns[0].kind
		}
	}
	return KindFloat
}

// isEmpty reports whether c is of the kind that readers fall back on, and has no value to confirm it.
func (c Column) isEmpty() bool {
	if c.kind != KindFloat {
		return false
	}
	for i := range c.length {
		if !c.IsMissing(i) {
			return false
		}
	}
	return true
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

// As returns src as a T, which is an optional interface such as [Indexed], and
// whether it could. Where src is not a T but has the method Unwrap() Source, As
// tries the source that it wraps, and so on. A wrapper needs only that method to
// pass on an optional interface, though the stages never take [Steady] in this way.
func As[T any](src Source) (found T, ok bool) {
	for {
		found, ok = src.(T)
		if ok {
			return found, true
		}
		wrapper, wraps := src.(interface{ Unwrap() Source })
		if !wraps {
			return found, false
		}
		src = wrapper.Unwrap()
	}
}
