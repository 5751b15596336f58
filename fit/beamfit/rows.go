package beamfit

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/typex"

	"github.com/termwise/termwise/frame"
)

// bufferRows is how many of a user's rows are made into a table at once.
const bufferRows = 4096

// Register lets PCollections of the named struct type T, and of *T, serve as
// rows. It includes [beam.RegisterType], and like that it must be called during
// init, so that it also runs on the workers.
func Register[T any]() {
	t := reflect.TypeFor[T]()
	if !isNamedStruct(t) {
		return // rows of such a type are refused when they are used
	}
	beam.RegisterType(t)
	runtime.RegisterFunctionWithName(converterName(t), convert[T])
}

// converter makes a table of rows of one type.
type converter = func(rows []any) (*frame.Frame, error)

// converterName returns the name under which Beam keeps the converter of a struct type.
func converterName(t reflect.Type) string {
	return "beamfit.convert[" + t.PkgPath() + "." + t.Name() + "]"
}

func convert[T any](rows []any) (*frame.Frame, error) {
	typed := make([]*T, len(rows))
	for i, row := range rows {
		switch row := row.(type) {
		case T:
			typed[i] = &row
		case *T:
			typed[i] = row
		default:
			return nil, fmt.Errorf("the row type %T shares its name with another that was registered", row)
		}
	}
	return frame.FromStructs(typed)
}

// converterOf returns the converter of rows whose type is t.
func converterOf(t reflect.Type) (converter, error) {
	t = indirect(t)
	if !isNamedStruct(t) {
		return nil, fmt.Errorf("the rows must be of a named struct type, not %v", t)
	}
	found, _ := runtime.ResolveFunction(converterName(t), reflect.TypeFor[converter]())
	convert, ok := found.(converter)
	if !ok {
		return nil, fmt.Errorf("the row type %v is not registered; call beamfit.Register[%s]() during init", t, t.Name())
	}
	return convert, nil
}

// tableOf returns a table of one or more rows.
func tableOf(rows []any) (*frame.Frame, error) {
	convert, err := converterOf(reflect.TypeOf(rows[0]))
	if err != nil {
		return nil, err
	}
	return convert(rows)
}

// rowColumns is what the type of the rows shows of their columns.
type rowColumns struct {
	names    []string
	declared []frame.Field // those whose kinds it shows
}

// columnsOf checks that a PCollection can serve as rows, and returns its columns.
func columnsOf(s beam.Scope, rows beam.PCollection) (columns rowColumns, err error) {
	switch {
	case !s.IsValid():
		return columns, errors.New("the scope is not valid")
	case !rows.IsValid():
		return columns, errors.New("the PCollection of rows is not valid")
	case rows.Type().Class() != typex.Concrete:
		return columns, fmt.Errorf("the rows must be of a named struct type, not %v", rows.Type())
	case !isGlobal(rows):
		return columns, errors.New("the rows must be in the global window; put them there with beam.WindowInto")
	}
	t := indirect(rows.Type().Type())
	convert, err := converterOf(t)
	if err != nil {
		return columns, err
	}
	sample, err := convert([]any{sampleRow(t)})
	if err != nil {
		return columns, err
	}
	columns.names = sample.Names()
	for _, column := range sample.Columns() {
		// A column with no value is float by default, which says nothing of its type.
		if hasValue(column) || column.Err() == nil && column.Kind() != frame.KindFloat {
			columns.declared = append(columns.declared, frame.Field{Name: column.Name(), Kind: column.Kind()})
		}
	}
	return columns, nil
}

// sampleRow returns a pointer to a zero struct, in which pointers point to zeros too.
func sampleRow(t reflect.Type) any {
	row := reflect.New(t)
	for _, field := range reflect.VisibleFields(t) {
		value, err := row.Elem().FieldByIndexErr(field.Index)
		if err == nil && value.CanSet() && value.Kind() == reflect.Pointer {
			value.Set(reflect.New(field.Type.Elem()))
		}
	}
	return row.Interface()
}

func indirect(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

func isNamedStruct(t reflect.Type) bool { return t.Kind() == reflect.Struct && t.Name() != "" }

func isGlobal(c beam.PCollection) bool { return c.WindowingStrategy().Fn.Kind == window.GlobalWindows }

func fieldNames(fields []frame.Field) []string {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = field.Name
	}
	return names
}
