package frame

import (
	"cmp"
	"database/sql/driver"
	"fmt"
	"reflect"
	"slices"
)

// FromStructs returns a copy of a slice of structs, or of pointers to them,
// with a column for each exported field. Those of embedded structs count too.
//
// The tag `termwise:"name"` renames a field, and `termwise:"-"` leaves it out.
// [ValueOf] converts the values, so nil pointers and the invalid values of the
// sql.Null types are missing.
func FromStructs[T any](rows []T) (*Frame, error) {
	rowType := indirect(reflect.TypeFor[T]())
	if rowType.Kind() != reflect.Struct {
		return nil, fmt.Errorf("%v is not a struct", rowType)
	}
	var fields []Field
	var paths, closed [][]int // closed holds the fields whose own fields are not columns
	for _, field := range reflect.VisibleFields(rowType) {
		inside := func(path []int) bool {
			return len(path) < len(field.Index) && slices.Equal(path, field.Index[:len(path)])
		}
		name, t := field.Tag.Get("termwise"), indirect(field.Type)
		if slices.ContainsFunc(closed, inside) || field.Anonymous && name == "" && t.Kind() == reflect.Struct && !t.Implements(valuerType) {
			continue
		}
		if closed = append(closed, field.Index); name != "-" && field.IsExported() {
			fields, paths = append(fields, Field{cmp.Or(name, field.Name), kindOf(t)}), append(paths, field.Index)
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

var valuerType = reflect.TypeFor[driver.Valuer]()

func indirect(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// kindOf returns the kind of a field's values, as far as its type shows it.
func kindOf(t reflect.Type) Kind {
	if t.PkgPath() == "database/sql" && t.Kind() == reflect.Struct && t.Implements(valuerType) {
		t = t.Field(0).Type
	}
	zero, _ := valueOf(reflect.Zero(t))
	return zero.Kind()
}
