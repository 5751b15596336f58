package frame

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
)

// FromStructs returns a copy of a slice of structs, or of pointers to them,
// with a column for each exported field. Those of embedded structs count too,
// unless a less deeply embedded field has the same column name.
//
// The tag `termwise:"name"` renames a field, and `termwise:"-"` leaves it out.
// A name has no comma.
// [ValueOf] converts the values, so nil pointers and the invalid values of the
// sql.Null types are missing.
func FromStructs[T any](rows []T) (*Frame, error) {
	rowType := indirect(reflect.TypeFor[T]())
	if rowType.Kind() != reflect.Struct {
		return nil, fmt.Errorf("%v is not a struct", rowType)
	}
	var fields []Field
	var paths [][]int
	found := structColumns(rowType, nil, nil)
	for _, column := range found {
		hides := func(other structColumn) bool { return other.Name == column.Name && len(other.path) < len(column.path) }
		if !slices.ContainsFunc(found, hides) {
			fields, paths = append(fields, column.Field), append(paths, column.path)
		}
	}
	if len(fields) == 0 {
		return nil, fmt.Errorf("%v has no exported fields", rowType)
	}
	for _, field := range fields {
		if strings.Contains(field.Name, ",") { // so that options can follow one in a later version
			return nil, fmt.Errorf("the tag %q has a comma, but there are no options", field.Name)
		}
	}
	all := reflect.ValueOf(rows)
	return fromCells(len(rows), fields, func(i, j int) (Value, error) {
		row := reflect.Indirect(all.Index(i))
		if !row.IsValid() {
			return Value{}, nil
		}
		field, _ := row.FieldByIndexErr(paths[j]) // behind a nil pointer it is the zero Value, which is missing
		return valueOf(field)
	})
}

type structColumn struct {
	Field
	path []int // as for reflect.Value.FieldByIndex
}

// structColumns lists the columns of t, which is embedded at path in the structs outer.
func structColumns(t reflect.Type, path []int, outer []reflect.Type) []structColumn {
	if slices.Contains(outer, t) {
		return nil
	}
	var columns []structColumn
	for i := range t.NumField() {
		field, at := t.Field(i), append(slices.Clip(path), i)
		name, held := field.Tag.Get("termwise"), indirect(field.Type)
		switch {
		case field.Anonymous && name == "" && !isOneCell(held):
			columns = append(columns, structColumns(held, at, append(outer, t))...)
		case name != "-" && field.IsExported():
			columns = append(columns, structColumn{Field{cmp.Or(name, field.Name), kindOf(held)}, at})
		}
	}
	return columns
}

// isOneCell reports whether t stands for one value, rather than a group of fields.
func isOneCell(t reflect.Type) bool {
	return t.Kind() != reflect.Struct || t == reflect.TypeFor[time.Time]() || t == reflect.TypeFor[Value]() ||
		reflect.PointerTo(t).Implements(valuerType)
}

func indirect(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// kindOf returns the kind of a field's values, as far as its type shows it.
func kindOf(t reflect.Type) Kind {
	if isSQLNull(t) {
		t = t.Field(0).Type
	}
	if reflect.PointerTo(t).Implements(valuerType) {
		return KindUnknown
	}
	zero, _ := valueOf(reflect.Zero(t))
	return zero.Kind()
}
