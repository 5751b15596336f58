// Package sqlframe reads the results of database/sql queries as tables.
//
// A column's kind comes from its values, which [frame.ValueOf] converts. Its
// declared type matters in two cases: text in a numeric column, as drivers
// give DECIMAL, is read as numbers, and 0 and 1 in a Boolean column as
// Booleans. NULL is missing. Convert dates and times in the query.
package sqlframe

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/termwise/termwise/frame"
)

// Read reads all of rows into memory, and closes them.
func Read(rows *sql.Rows) (*frame.Frame, error) {
	if rows == nil {
		return nil, errors.New("the rows are nil")
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	fields := make([]frame.Field, len(names))
	for j, name := range names {
		fields[j].Name = name
	}
	r, err := newReader(rows, fields)
	if err != nil {
		return nil, err
	}
	return r.next(math.MaxInt)
}

// Querier runs queries. *sql.DB, *sql.Tx and *sql.Conn are Queriers.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Query returns a source that runs a query anew for each pass, in memory that
// does not grow with the rows, until ctx is done.
//
// The query runs once now, for its names. Since a kind depends on all of a
// column's values, it runs once more before a column is first read, unless the
// column is wanted as floats, Booleans or text.
//
// Every run must give the same rows in the same order, so use ORDER BY and, if
// others may write, a transaction. The stages fail if it does not.
func Query(ctx context.Context, db Querier, query string, args ...any) (frame.Source, error) {
	if db == nil {
		return nil, errors.New("the database is nil")
	}
	args = slices.Clone(args)
	s := &source{run: func() (*sql.Rows, error) { return db.QueryContext(ctx, query, args...) }, kinds: make(map[frame.Field]frame.Kind)}
	rows, err := s.run()
	if err != nil {
		return nil, err
	}
	s.names, err = rows.Columns()
	if err = cmp.Or(err, rows.Err(), rows.Close()); err != nil {
		return nil, err
	}
	return frame.WithContext(ctx, s), nil
}

type source struct {
	run   func() (*sql.Rows, error)
	names []string

	mu    sync.Mutex
	kinds map[frame.Field]frame.Kind // what each surveyed request is read as
}

func (s *source) Names() []string { return slices.Clone(s.names) }

func (s *source) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		fields, err := s.survey(want)
		if err == nil {
			err = s.pass(fields, func(r *reader) error {
				const cellsPerChunk = 1 << 18
				for size := max(1, cellsPerChunk/(len(fields)+1)); ; {
					chunk, err := r.next(size)
					if err != nil || !yield(chunk, nil) || chunk.Len() < size {
						return err
					}
				}
			})
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

func (s *source) pass(fields []frame.Field, read func(*reader) error) error {
	rows, err := s.run()
	if err != nil {
		return err
	}
	defer rows.Close()
	r, err := newReader(rows, fields)
	if err != nil {
		return err
	}
	return read(r)
}

// survey returns the fields with the kinds that they have as whole columns.
func (s *source) survey(want []frame.Field) ([]frame.Field, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	// KindInt admits any number, so it too leaves the kind open.
	open := slices.DeleteFunc(slices.Clone(want), func(field frame.Field) bool {
		_, surveyed := s.kinds[field]
		return surveyed || field.Kind != frame.KindUnknown && field.Kind != frame.KindInt
	})
	if len(open) > 0 {
		found := slices.Clone(open)
		if err := s.pass(found, (*reader).findKinds); err != nil {
			return nil, err
		}
		for j, field := range found {
			field.Kind = cmp.Or(field.Kind, frame.KindFloat)
			s.kinds[open[j]], s.kinds[field] = field.Kind, field.Kind
		}
	}
	fields := slices.Clone(want)
	for j, field := range fields {
		fields[j].Kind = cmp.Or(s.kinds[field], field.Kind)
	}
	return fields, nil
}
