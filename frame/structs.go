package frame

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// FromStructs returns a copy of a slice of structs, or of pointers to them,
// with a column for each exported field. Those of embedded structs count too,
// unless a less deeply embedded field has the same column name.
//
// The tag `termwise:"name"` renames a field, and `termwise:"-"` leaves it out.
// A name has no comma.
//
// [ValueOf] converts the values, so nil pointers and the invalid values of the
// sql.Null types are missing. A field that it cannot convert, or whose name is
// ambiguous, is [Unreadable]: an error only in a formula that uses it.
func FromStructs[T any](rows []T) (*Frame, error) { return FromTaggedStructs(rows) }

// FromTaggedStructs is [FromStructs] for structs that are already tagged for
// another package, with keys such as "db" or "json". A field with no termwise
// tag goes by the first of those keys that names it, or leaves it out with "-".
// Their options, such as ",omitempty", are ignored.
func FromTaggedStructs[T any](rows []T, keys ...string) (*Frame, error) {
	fields, err := columnFields(indirect(reflect.TypeFor[T]()), keys)
	if err != nil {
		return nil, err
	}
	columns := make([]Column, len(fields))
	scratch := make([]Value, len(rows))
	for j, field := range fields {
		columns[j] = field.read(reflect.ValueOf(rows), scratch)
	}
	return newFrame(len(rows), columns)
}

// structField is a field of a struct that becomes a column.
type structField struct {
	name      string
	held      reflect.Type // the type of its values, without a pointer or sql.Null around it
	path      []int        // as for reflect.Value.FieldByIndex
	ambiguous bool         // another field at the same depth has this name
}

// columnFields returns a field for each column name. As in Go, the least deeply
// embedded field of a name hides the others.
func columnFields(rowType reflect.Type, keys []string) ([]structField, error) {
	if rowType.Kind() != reflect.Struct {
		return nil, fmt.Errorf("%v is not a struct", rowType)
	}
	all := allFields(rowType, keys, nil, nil)
	var visible []structField
	for _, field := range all {
		hides := func(other structField) bool { return other.name == field.name && len(other.path) < len(field.path) }
		if slices.ContainsFunc(all, hides) {
			continue
		}
		if strings.Contains(field.name, ",") { // so that options can follow one in a later version
			return nil, fmt.Errorf("the tag %q has a comma, but there are no options", field.name)
		}
		twin := slices.IndexFunc(visible, func(other structField) bool { return other.name == field.name })
		if twin >= 0 {
			visible[twin].ambiguous = true
			continue
		}
		visible = append(visible, field)
	}
	if len(visible) == 0 {
		return nil, fmt.Errorf("%v has no exported fields", rowType)
	}
	return visible, nil
}

// allFields lists the fields of t and of the structs that it embeds, hidden or
// not. t is itself embedded at path, within the structs outer.
func allFields(t reflect.Type, keys []string, path []int, outer []reflect.Type) []structField {
	if slices.Contains(outer, t) { // it embeds a pointer to itself
		return nil
	}
	var fields []structField
	for i := range t.NumField() {
		field := t.Field(i)
		fieldPath := append(slices.Clip(path), i)
		held := indirect(field.Type)
		tagged := taggedName(field.Tag, keys)
		switch {
		case field.Anonymous && tagged == "" && !isOneCell(held):
			fields = append(fields, allFields(held, keys, fieldPath, append(outer, t))...)
		case tagged != "-" && field.IsExported():
			if isSQLNull(held) {
				held = indirect(held.Field(0).Type)
			}
			fields = append(fields, structField{name: cmp.Or(tagged, field.Name), held: held, path: fieldPath})
		}
	}
	return fields
}

// taggedName returns the name that a field's tags give it, if any.
func taggedName(tag reflect.StructTag, keys []string) string {
	if name := tag.Get("termwise"); name != "" {
		return name
	}
	for _, key := range keys {
		if name, _, _ := strings.Cut(tag.Get(key), ","); name != "" {
			return name
		}
	}
	return ""
}

// isOneCell reports whether t stands for one value, rather than a group of fields.
func isOneCell(t reflect.Type) bool {
	return t.Kind() != reflect.Struct || t == valueType || t.ConvertibleTo(timeType) || isValuer(t)
}

// indirect returns the type that t points to, or t if it is no pointer.
func indirect(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// read returns the field's column from a slice of rows, and overwrites scratch.
func (f structField) read(rows reflect.Value, scratch []Value) Column {
	if f.ambiguous {
		return Unreadable(f.name, rows.Len(), fmt.Errorf("%w; rename one field with a tag", errDuplicateName))
	}
	c := columnFromCells(Field{Name: f.name, Kind: f.kind()}, scratch, func(i int) (Value, error) {
		row := reflect.Indirect(rows.Index(i))
		if !row.IsValid() {
			return Value{}, nil
		}
		// Behind a nil pointer the cell is the zero reflect.Value, which converts to a missing value.
		cell, _ := row.FieldByIndexErr(f.path)
		return valueOf(cell)
	})
	if c.err != nil {
		return Unreadable(f.name, rows.Len(), c.err)
	}
	c.times = c.times || f.holdsTimes()
	return c
}

// kind returns the kind of the field's values, as far as its type shows it.
func (f structField) kind() Kind {
	switch {
	case isValuer(f.held):
		return KindUnknown
	case f.holdsTimes():
		return KindText
	}
	zero, _ := valueOf(reflect.Zero(f.held)) // a type that does not convert has no kind
	return zero.Kind()
}

func (f structField) holdsTimes() bool { return isTimeType(f.held) && !isValuer(f.held) }
