package frame

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/diag"
)

// FromRecords returns a copy of rows that each have a value for every name.
// [ValueOf] converts the values, and [ColumnOf] finds each column's kind.
// Strings stay text; package csvframe reads numbers from them.
func FromRecords(names []string, records [][]any) (*Frame, error) {
	for i, record := range records {
		if len(record) != len(names) {
			return nil, &diag.Error{Row: i + 1, Err: fmt.Errorf("the record has %d values, but there are %d names", len(record), len(names))}
		}
	}
	return fromCells(len(records), unknownKinds(names), func(i, j int) (Value, error) { return ValueOf(records[i][j]) })
}

// FromMaps is [FromRecords] for rows that are maps, as decoded JSON gives. The
// columns are the keys of any row, in order of name, and are missing in the
// rows that lack them. For columns that every row may lack, use FromRecords.
func FromMaps[V any](rows []map[string]V) (*Frame, error) {
	keys := make(map[string]bool)
	for _, row := range rows {
		for key := range row {
			keys[key] = true
		}
	}
	names := slices.Sorted(maps.Keys(keys))
	return fromCells(len(rows), unknownKinds(names), func(i, j int) (Value, error) {
		if v, present := rows[i][names[j]]; present {
			return ValueOf(v)
		}
		return Value{}, nil
	})
}

// FromMatrix returns a copy of a matrix, with a name for each column.
func FromMatrix(m mat.Matrix, names ...string) (*Frame, error) {
	if v := reflect.ValueOf(m); m == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, errors.New("the matrix is nil")
	}
	rows, width := m.Dims()
	if len(names) != width {
		return nil, fmt.Errorf("the matrix has %d columns, but %d names", width, len(names))
	}
	columns := make([]Column, width)
	for j, name := range names {
		columns[j] = Floats(name, mat.Col(nil, j, m))
	}
	return newFrame(rows, columns)
}

func unknownKinds(names []string) []Field {
	fields := make([]Field, len(names))
	for j, name := range names {
		fields[j].Name = name
	}
	return fields
}

func fromCells(rows int, fields []Field, cell func(i, j int) (Value, error)) (*Frame, error) {
	columns, values := make([]Column, len(fields)), make([]Value, rows)
	for j, field := range fields {
		for i := range values {
			var err error
			if values[i], err = cell(i, j); err != nil {
				return nil, &diag.Error{Column: field.Name, Row: i + 1, Err: err}
			}
		}
		columns[j] = ColumnOf(field.Name, field.Kind, values)
	}
	return newFrame(rows, columns)
}
