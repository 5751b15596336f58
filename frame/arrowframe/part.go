package arrowframe

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// format opens a file for the wanted columns.
type format func(content *io.SectionReader, wanted []string) (batches, error)

// batches is one opening of a file.
type batches struct {
	names  []string      // of all its columns
	index  []string      // those of the names that only label the rows
	schema *arrow.Schema // of the wanted columns

	// next returns a table that is valid until the next call, or io.EOF.
	next  func() (frame.Table, error)
	close func()
}

// part is one file of a source.
type part struct {
	path   string
	format format
	keys   map[string]frame.Value // the columns that its folders give it
}

// read opens the file for those of the fields that it stores, and hands it to use.
func (p part) read(fields []frame.Field, use func(batches) error) error {
	f, err := os.Open(p.path)
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	var stored []string
	for _, field := range fields {
		if _, isKey := p.keys[field.Name]; !isKey {
			stored = append(stored, field.Name)
		}
	}
	b, err := guarded(func() (batches, error) {
		return p.format(io.NewSectionReader(f, 0, info.Size()), stored)
	})
	if err == nil {
		defer b.close()
		err = use(b)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", p.path, err)
	}
	return nil
}

// kinds returns the kind that each field has in this part.
func (p part) kinds(fields []frame.Field) ([]frame.Kind, error) {
	kinds := make([]frame.Kind, len(fields))
	err := p.read(fields, func(b batches) error {
		for j, field := range fields {
			if stored, found := b.schema.FieldsByName(field.Name); found {
				kinds[j] = kindOf(stored[0].Type)
			} else {
				kinds[j] = p.keys[field.Name].Kind()
			}
		}
		return nil
	})
	return kinds, err
}

// chunks makes a pass over the part, and gives each column the kind of its field.
func (p part) chunks(fields []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		err := p.read(fields, func(b batches) error {
			rowsBefore := 0
			for {
				chunk, err := guarded(func() (*frame.Frame, error) { return p.nextChunk(b, fields) })
				if err == io.EOF {
					return nil
				}
				if located, ok := errors.AsType[*diag.Error](err); ok && located.Row > 0 {
					located.Row += rowsBefore // from the row of the batch to that of the file
				}
				if err != nil || !yield(chunk, nil) {
					return err
				}
				rowsBefore += chunk.Len()
			}
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// nextChunk converts the next batch.
func (p part) nextChunk(b batches, fields []frame.Field) (*frame.Frame, error) {
	t, err := b.next()
	if err != nil {
		return nil, err
	}
	if len(fields) == 0 {
		return frame.Blank(t.Len()), nil
	}
	columns := make([]frame.Column, len(fields))
	for j, field := range fields {
		c, err := p.column(t, field.Name)
		if err != nil {
			return nil, err
		}
		columns[j], err = conform(c, field.Kind)
		if err != nil {
			return nil, err
		}
	}
	return frame.New(columns...)
}

// column returns a column of a batch, or one that repeats a key for its rows.
func (p part) column(t frame.Table, name string) (frame.Column, error) {
	if key, isKey := p.keys[name]; isKey {
		return frame.ColumnOf(name, key.Kind(), slices.Repeat([]frame.Value{key}, t.Len())), nil
	}
	return t.Column(name)
}
