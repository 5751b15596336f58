// Package arrowframe connects termwise to Apache Arrow: records as tables,
// Arrow IPC and Parquet files as sources, and a design matrix as a record.
//
// Floats and decimals are floats; integers, Booleans and strings keep their
// kinds; nulls are missing. Dates and timestamps are times in UTC, as
// [frame.Time] writes them. Times of day, UUIDs and Parquet's ENUM are text.
//
// A dictionary is a factor whose levels are its entries as text, such as "2" or
// "True". Their order stands if the dictionary of every batch or row group starts
// like the others, and is otherwise by code point.
//
// Any other type is an error, but only in a column that is used. So is a whole
// number that would be rounded, since it may be a key.
//
// The index of a pandas data frame is left out of "."; see [frame.Indexed].
package arrowframe

import (
	"errors"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// Table returns a record as a table, for [frame.FromTable] or, with others,
// [frame.SourceOf]. Its float64 and int64 columns are not copied, so the
// record must not be released while the table is in use.
func Table(record arrow.RecordBatch) frame.Table {
	if record == nil {
		return frame.Blank(0)
	}
	return table{record: record}
}

type table struct{ record arrow.RecordBatch }

func (t table) Len() int { return int(t.record.NumRows()) }

func (t table) Names() []string {
	names := make([]string, t.record.NumCols())
	for j := range names {
		names[j] = t.record.ColumnName(j)
	}
	return names
}

func (t table) IndexNames() []string {
	description, _ := t.record.Schema().Metadata().GetValue(pandasKey)
	return pandasIndex(description, t.Names())
}

// Column gives a column that it cannot convert as [frame.Unreadable], along
// with the error, so that [frame.FromTable] can keep the others.
func (t table) Column(name string) (frame.Column, error) {
	positions := t.record.Schema().FieldIndices(name)
	if len(positions) == 0 {
		return frame.Column{}, diag.Unknown("column", name, t.Names())
	}
	var column frame.Column
	err := errDuplicateName
	if len(positions) == 1 {
		column, err = convert(name, t.record.Column(positions[0]))
	}
	if err != nil {
		column = frame.Unreadable(name, t.Len(), err)
	}
	return column, column.Err()
}

var errDuplicateName = errors.New("duplicate column name")

// position returns the place of the one column that has the name.
func position(names []string, name string) (int, error) {
	at := slices.Index(names, name)
	switch {
	case at < 0:
		return 0, diag.Unknown("column", name, names)
	case slices.Contains(names[at+1:], name):
		return 0, &diag.Error{Column: name, Err: errDuplicateName}
	}
	return at, nil
}
