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
			err := fmt.Errorf("the record has %d values, but there are %d names", len(record), len(names))
			return nil, &diag.Error{Row: i + 1, Err: err}
		}
	}
	return fromCells(len(records), names, func(i, j int) (Value, error) {
		return ValueOf(records[i][j])
	})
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
	return fromCells(len(rows), names, func(i, j int) (Value, error) {
		if v, present := rows[i][names[j]]; present {
			return ValueOf(v)
		}
		return Value{}, nil
	})
}

// FromMatrix returns a copy of a matrix, with a name for each column.
func FromMatrix(m mat.Matrix, names ...string) (*Frame, error) {
	if isNil(m) {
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

// isNil reports whether m is nil, or holds a nil pointer.
func isNil(m mat.Matrix) bool {
	v := reflect.ValueOf(m)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}

// fromCells returns the table whose row i and column j is cell(i, j).
func fromCells(rows int, names []string, cell func(i, j int) (Value, error)) (*Frame, error) {
	columns := make([]Column, len(names))
	scratch := make([]Value, rows)
	for j, name := range names {
		columns[j] = columnFromCells(Field{Name: name}, scratch, func(i int) (Value, error) { return cell(i, j) })
	}
	return newFrame(rows, columns)
}

// columnFromCells returns the column whose row i is cell(i), or an invalid one
// if a cell fails. It overwrites scratch, which has an entry for each row.
func columnFromCells(field Field, scratch []Value, cell func(i int) (Value, error)) Column {
	for i := range scratch {
		v, err := cell(i)
		if err != nil {
			return Column{name: field.Name}.fail(i+1, err)
		}
		scratch[i] = v
	}
	return ColumnOf(field.Name, field.Kind, scratch)
}
