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

// batches is one opening of a file.
type batches struct {
	names []string // of all its columns
	// next returns a table that is valid until the next call, or io.EOF.
	next  func() (frame.Table, error)
	close func()
}

// format opens a file for the wanted columns.
type format func(content *io.SectionReader, want []frame.Field) (batches, error)

// source opens its file anew for each pass.
type source struct {
	path   string
	format format
	names  []string
}

func open(path string, format format) (frame.Source, error) {
	s := &source{path: path, format: format}
	err := s.pass(nil, func(b batches) error {
		s.names = b.names
		return nil
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (s *source) Names() []string { return slices.Clone(s.names) }

func (s *source) pass(want []frame.Field, read func(batches) error) error {
	f, err := os.Open(s.path)
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	b, err := guarded(func() (batches, error) { return s.format(io.NewSectionReader(f, 0, info.Size()), want) })
	if err == nil {
		defer b.close()
		err = read(b)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.path, err)
	}
	return nil
}

func (s *source) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		err := s.pass(want, func(b batches) error {
			for rows := 0; ; {
				chunk, err := guarded(func() (*frame.Frame, error) { return nextChunk(b, want) })
				if err == io.EOF {
					return nil
				}
				if located, ok := errors.AsType[*diag.Error](err); ok && located.Row > 0 {
					located.Row += rows // from the row of the batch to that of the file
				}
				if err != nil || !yield(chunk, nil) {
					return err
				}
				rows += chunk.Len()
			}
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// nextChunk converts the wanted columns of the next batch.
func nextChunk(b batches, want []frame.Field) (*frame.Frame, error) {
	t, err := b.next()
	switch {
	case err != nil:
		return nil, err
	case len(want) == 0:
		return frame.Blank(t.Len()), nil
	}
	wanted := make([]string, len(want))
	for j, field := range want {
		wanted[j] = field.Name
	}
	return frame.FromTable(t, wanted...)
}

// guarded turns the panic that a damaged file can cause in a decoder into an error.
func guarded[T any](read func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the file is damaged: %v", cause)
		}
	}()
	return read()
}

// tables adapts a reader of records.
func tables(read func() (arrow.RecordBatch, error)) func() (frame.Table, error) {
	return func() (frame.Table, error) {
		record, err := read()
		if err == nil && record == nil {
			err = io.EOF
		}
		return Table(record), err
	}
}
