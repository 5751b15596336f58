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

// tableOf returns a table of rows whose type is t.
func tableOf(t reflect.Type, rows []any) (*frame.Frame, error) {
	if t = indirect(t); !isNamedStruct(t) {
		return nil, fmt.Errorf("the rows must be of a named struct type, not %v", t)
	}
	found, _ := runtime.ResolveFunction(converterName(t), reflect.TypeFor[converter]())
	convert, ok := found.(converter)
	if !ok {
		return nil, fmt.Errorf("the row type %v is not registered; call beamfit.Register[%s]() during init", t, t.Name())
	}
	table, err := convert(rows)
	return table, withoutRow(err)
}

// fieldsOf checks that a PCollection can serve as rows, and returns its columns.
func fieldsOf(s beam.Scope, rows beam.PCollection) ([]frame.Field, error) {
	switch {
	case !s.IsValid():
		return nil, errors.New("the scope is not valid")
	case !rows.IsValid():
		return nil, errors.New("the PCollection of rows is not valid")
	case rows.Type().Class() != typex.Concrete:
		return nil, fmt.Errorf("the rows must be of a named struct type, not %v", rows.Type())
	case !isGlobal(rows):
		return nil, errors.New("the rows must be in the global window; put them there with beam.WindowInto")
	}
	t := rows.Type().Type()
	table, err := tableOf(t, nil)
	if err != nil {
		return nil, err
	}
	if _, err := tableOf(t, []any{reflect.New(indirect(t)).Interface()}); err != nil {
		return nil, fmt.Errorf(`rows of type %v: %w, or tag the field termwise:"-"`, t, err)
	}
	var fields []frame.Field
	for _, column := range table.Columns() {
		fields = append(fields, frame.Field{Name: column.Name(), Kind: column.Kind()})
	}
	return fields, nil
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
