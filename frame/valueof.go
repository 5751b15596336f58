package frame

import (
	"cmp"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
)

// ValueOf converts a Go value: a number, Boolean or string, of any named type;
// a []byte, as text; a [json.Number]; a pointer to one of these; or a
// [driver.Valuer], such as sql.NullFloat64. nil and NaN are missing.
//
// Anything else is an error. That includes time.Time, since only the caller
// knows whether it means a date, an age or an hour of the day.
func ValueOf(v any) (Value, error) { return valueOf(reflect.ValueOf(v)) }

func valueOf(v reflect.Value) (Value, error) {
	const deepest = 16 // against pointers that form a loop
	for depth := 0; v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface; depth++ {
		if v = v.Elem(); depth == deepest {
			return Value{}, errors.New("the value is behind too many pointers")
		}
	}
	switch {
	case !v.IsValid():
		return Value{}, nil
	case v.Type() == reflect.TypeFor[json.Number]():
		var number Value
		err := number.UnmarshalJSON([]byte(v.String()))
		return number, err
	case v.CanFloat():
		return Float(v.Float()), nil
	case v.CanInt():
		return Int(v.Int()), nil
	case v.CanUint() && v.Uint() > math.MaxInt64:
		return Value{}, fmt.Errorf("%d is beyond the range of int64", v.Uint())
	case v.CanUint():
		return Int(int64(v.Uint())), nil
	case v.Kind() == reflect.Bool:
		return Bool(v.Bool()), nil
	case v.Kind() == reflect.String:
		return Text(v.String()), nil
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8:
		if v.IsNil() {
			return Value{}, nil
		}
		return Text(string(v.Bytes())), nil
	}
	switch own := v.Interface().(type) {
	case Value:
		return own, nil
	case driver.Valuer:
		stored, err := own.Value()
		if _, again := stored.(driver.Valuer); err != nil || !again {
			converted, failure := ValueOf(stored)
			return converted, cmp.Or(err, failure)
		}
	}
	return Value{}, fmt.Errorf("a value of type %v is not a number, a Boolean or text; convert it first", v.Type())
}
