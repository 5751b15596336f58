package frame

import (
	"context"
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

type tables []Table

func (ts tables) Names() []string {
	if len(ts) == 0 || ts[0] == nil {
		return nil
	}
	return ts[0].Names()
}

func (ts tables) Chunks(want []Field) iter.Seq2[*Frame, error] {
	return func(yield func(*Frame, error) bool) {
		for _, t := range ts {
			if chunk, err := pick(t, want); !yield(chunk, err) || err != nil {
				return
			}
		}
	}
}

// FromTable returns the named columns of a table, or all of them, without a
// copy. The stages read a [*Frame] in place, but take any other source for one
// that may change or reuse its memory, which costs a check or a copy.
func FromTable(t Table, names ...string) (*Frame, error) {
	if len(names) == 0 && t != nil {
		names = t.Names()
	}
	return pick(t, unknownKinds(names))
}

func pick(t Table, want []Field) (*Frame, error) {
	if t == nil {
		return nil, errors.New("the table is nil")
	}
	columns := make([]Column, len(want))
	for i, field := range want {
		var err error
		if columns[i], err = t.Column(field.Name); err != nil {
			return nil, err
		}
		columns[i].name = field.Name
	}
	return newFrame(t.Len(), columns)
}

// WithContext returns a source that fails with the context's error, between
// two chunks, once ctx is done. It cuts long chunks, so that one ends soon.
func WithContext(ctx context.Context, src Source) Source { return cancellable{src, ctx} }

type cancellable struct {
	Source
	ctx context.Context
}

func (c cancellable) Chunks(want []Field) iter.Seq2[*Frame, error] {
	return func(yield func(*Frame, error) bool) {
		for chunk, err := range c.Source.Chunks(want) {
			const most = 1 << 16
			for ; err == nil && c.ctx.Err() == nil && chunk.Len() > most; chunk = chunk.Slice(most, chunk.Len()) {
				if !yield(chunk.Slice(0, most), nil) {
					return
				}
			}
			if c.ctx.Err() != nil {
				break
			}
			if !yield(chunk, err) || err != nil {
				return
			}
		}
		if c.ctx.Err() != nil {
			yield(nil, context.Cause(c.ctx))
		}
	}
}
