package frame

import (
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
)

// ValueOf converts a Go value: a number, Boolean or string, of any named type;
// a []byte, as text; a [json.Number]; a pointer to one of these; or a
// [driver.Valuer], such as sql.NullFloat64. nil and NaN are missing.
//
// Anything else is an error. That includes time.Time, since only the caller
// knows whether it means a date, an age or an hour of the day; and a decimal
// type that gives a number as text, which would become a factor.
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
		return numberValue(json.Number(v.String()))
	case reflect.PointerTo(v.Type()).Implements(valuerType):
		return storedValue(v)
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
	if own, ok := v.Interface().(Value); ok {
		return own, nil
	}
	return Value{}, fmt.Errorf("a value of type %v is not a number, a Boolean or text; convert it first", v.Type())
}

var valuerType = reflect.TypeFor[driver.Valuer]()

func isSQLNull(t reflect.Type) bool {
	return t.PkgPath() == "database/sql" && t.Kind() == reflect.Struct && t.Implements(valuerType)
}

// storedValue converts what the Value method of v, or of a pointer to it, returns.
func storedValue(v reflect.Value) (converted Value, err error) {
	defer func() {
		// As when the method comes from an embedded pointer that is nil.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the Value method of %v failed: %v", v.Type(), cause)
		}
	}()
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	stored, err := pointer.Interface().(driver.Valuer).Value()
	if err != nil {
		return Value{}, err
	}
	if _, again := stored.(driver.Valuer); again {
		return Value{}, fmt.Errorf("the Value method of %v returns another driver.Valuer", v.Type())
	}
	converted, err = ValueOf(stored)
	// Decimal types go to a database as text, which would make a factor of a number.
	if converted.kind == KindText && v.Kind() != reflect.String && !isSQLNull(v.Type()) {
		if _, notNumber := strconv.ParseFloat(converted.text, 64); notNumber == nil {
			return Value{}, fmt.Errorf("%v gives the number %.40s as text; convert it to a float64 or a string first", v.Type(), converted.text)
		}
	}
	return converted, err
}

// numberValue gives an integer where one can hold the number, and else a float.
func numberValue(number json.Number) (Value, error) {
	if whole, err := number.Int64(); err == nil {
		return Int(whole), nil
	}
	if strings.Trim(number.String(), "-0123456789") == "" && number != "" {
		return Value{}, fmt.Errorf("%.40s is beyond the range of int64", number)
	}
	f, err := number.Float64()
	if err != nil {
		return Value{}, fmt.Errorf("%.40q is not a number that a float64 can hold", number)
	}
	return Float(f), nil
}
