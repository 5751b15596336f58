// Package sqlframe reads the results of database/sql queries as tables.
//
// A column's kind comes from its values, which [frame.ValueOf] converts. NULL is
// missing. The declared type evens out what drivers do differently:
//
//   - Text in a numeric column, as drivers give DECIMAL, is read as numbers. A
//     whole number that would be rounded is an error, since it may be a key.
//   - A 4-byte float is the number that the database prints: 0.1, not 0.100000001.
//   - 0 and 1 in a BOOLEAN column are Booleans, and so is a BIT(1) sent as a raw bit.
//   - CHAR(n) loses its padding.
//   - Dates and timestamps are times in UTC, as [frame.Time] writes them.
//
// A column that cannot be read is an error only in a formula that uses it.
package sqlframe

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"slices"

	"github.com/termwise/termwise/frame"
)

// Read reads all of rows into memory, and closes them. A column that cannot be
// converted, or whose name is repeated, is [frame.Unreadable].
func Read(rows *sql.Rows) (*frame.Frame, error) {
	if rows == nil {
		return nil, errors.New("the rows are nil")
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	var fields []frame.Field
	for j, name := range names {
		if slices.Index(names, name) == j {
			fields = append(fields, frame.Field{Name: name})
		}
	}
	r, err := newReader(rows, fields)
	if err != nil {
		return nil, err
	}
	return r.all()
}

// Querier runs queries. *sql.DB, *sql.Tx and *sql.Conn are Queriers.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Query returns a source that runs a query anew for each pass, in memory that
// does not grow with the rows, until ctx is done.
//
// The query runs once at the start, for its names. Since a kind depends on all of
// a column's values, it runs once more before a column is first read, unless the
// column is wanted as floats, Booleans or text.
//
// Every run must give the same rows in the same order, or the stages fail. So use
// ORDER BY and, if others may write, a transaction at the level Repeatable Read
// ([sql.LevelRepeatableRead]) or above. At Read Committed, which is the default
// in PostgreSQL, each run sees the latest writes.
func Query(ctx context.Context, db Querier, query string, args ...any) (frame.Source, error) {
	if db == nil {
		return nil, errors.New("the database is nil")
	}
	args = slices.Clone(args)
	run := func() (*sql.Rows, error) { return db.QueryContext(ctx, query, args...) }
	rows, err := run()
	if err != nil {
		return nil, err
	}
	names, err := rows.Columns()
	if err := cmp.Or(err, rows.Err(), rows.Close()); err != nil {
		return nil, err
	}
	s := &source{run: run, names: names, surveyed: make(map[frame.Field]frame.Kind)}
	return frame.WithContext(ctx, s), nil
}
