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
	"time"
)

// ValueOf converts a Go value: a number, Boolean or string, of any named type;
// a []byte, as text; a [json.Number]; a [time.Time], as [Time] does; a pointer
// to one of these; or a [driver.Valuer], such as sql.NullFloat64. nil and NaN
// are missing.
//
// Anything else is an error. That includes an integer beyond int64, which a
// float would merge with its neighbours, and a decimal type that gives a number
// as text, which would become a factor.
func ValueOf(v any) (Value, error) { return valueOf(reflect.ValueOf(v)) }

var (
	valueType      = reflect.TypeFor[Value]()
	timeType       = reflect.TypeFor[time.Time]()
	jsonNumberType = reflect.TypeFor[json.Number]()
	valuerType     = reflect.TypeFor[driver.Valuer]()
)

// maxPointers bounds a chain of pointers, which could form a loop.
const maxPointers = 16

// valueOf is [ValueOf] for a reflected value.
func valueOf(v reflect.Value) (Value, error) {
	for depth := 0; v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface; depth++ {
		if depth == maxPointers {
			return Value{}, errors.New("the value is behind too many pointers")
		}
		v = v.Elem()
	}
	if !v.IsValid() {
		return Value{}, nil
	}
	switch t := v.Type(); {
	case t == valueType:
		return v.Interface().(Value), nil
	case t == jsonNumberType:
		return numberValue(json.Number(v.String()))
	case isSQLNull(t):
		return nullableValue(v)
	case isValuer(t):
		return storedValue(v)
	case isTimeType(t):
		return timeValue(v), nil
	}
	return basicValue(v)
}

// timeValue converts a value of a type that [isTimeType] accepts.
func timeValue(v reflect.Value) Value {
	if !v.CanConvert(timeType) {
		v = v.Field(0)
	}
	return Time(v.Convert(timeType).Interface().(time.Time))
}

// basicValue converts a number, a Boolean, a string or a []byte.
func basicValue(v reflect.Value) (Value, error) {
	switch {
	case v.CanFloat():
		return Float(v.Float()), nil
	case v.CanInt():
		return Int(v.Int()), nil
	case v.CanUint() && v.Uint() > math.MaxInt64:
		return Value{}, beyondInt64(strconv.FormatUint(v.Uint(), 10))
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
	return Value{}, fmt.Errorf("a value of type %v is not a number, a Boolean or text; convert it first", v.Type())
}

func beyondInt64(digits string) error {
	return fmt.Errorf("%.40s is beyond the range of int64; make a key a string, and a measurement a float", digits)
}

// isTimeType reports whether t is time.Time, a type defined as it, or a struct
// that embeds it and nothing else, as is done to give it another JSON form.
func isTimeType(t reflect.Type) bool {
	if t.Kind() != reflect.Struct {
		return false
	}
	onlyEmbedsTime := t.NumField() == 1 && t.Field(0).Anonymous && t.Field(0).Type == timeType && t.Field(0).IsExported()
	return onlyEmbedsTime || t.ConvertibleTo(timeType)
}

// isValuer reports whether t, or a pointer to it, is a [driver.Valuer].
func isValuer(t reflect.Type) bool { return reflect.PointerTo(t).Implements(valuerType) }

// isSQLNull reports whether t is sql.Null[T] or one of sql.NullString and its
// like. Each has the value as its first field, and then Valid.
func isSQLNull(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.PkgPath() == "database/sql" && t.Implements(valuerType)
}

// nullableValue converts one of the sql.Null types. It does not call their
// Value method, which would hide that a text came from a decimal type.
func nullableValue(v reflect.Value) (Value, error) {
	const (
		valueField = 0
		validField = 1
	)
	if !v.Field(validField).Bool() {
		return Value{}, nil
	}
	return valueOf(v.Field(valueField))
}

// storedValue converts what a [driver.Valuer] would store in a database.
func storedValue(v reflect.Value) (Value, error) {
	stored, err := callValue(v)
	if err != nil {
		return Value{}, err
	}
	if _, again := stored.(driver.Valuer); again {
		return Value{}, fmt.Errorf("the Value method of %v returns another driver.Valuer", v.Type())
	}
	converted, err := ValueOf(stored)
	if err != nil {
		return Value{}, err
	}
	// Decimal types go to a database as text, which would make a factor of a number.
	if converted.kind == KindText && looksLikeNumber(converted.text) && !isStringHolder(v.Type()) {
		return Value{}, fmt.Errorf("%v gives the number %.40s as text; convert it to a float64 or a string first",
			v.Type(), converted.text)
	}
	return converted, nil
}

// callValue calls the Value method of v, or of a pointer to a copy of it.
func callValue(v reflect.Value) (stored driver.Value, err error) {
	defer func() {
		// The method panics if it comes from an embedded pointer that is nil.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the Value method of %v failed: %v", v.Type(), cause)
		}
	}()
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	return pointer.Interface().(driver.Valuer).Value()
}

func looksLikeNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

// isStringHolder reports whether t is text by its type: a string, or a struct
// that holds one under the name that sql.NullString or sql.Null uses. That
// covers pgtype.Text, and the structs that embed any of the three.
func isStringHolder(t reflect.Type) bool {
	if t.Kind() != reflect.Struct {
		return t.Kind() == reflect.String
	}
	for _, name := range []string{"String", "V"} {
		if field, found := t.FieldByName(name); found && field.Type.Kind() == reflect.String {
			return true
		}
	}
	return false
}

// numberValue gives an integer where one can hold the number, and else a float.
func numberValue(number json.Number) (Value, error) {
	if whole, err := number.Int64(); err == nil {
		return Int(whole), nil
	}
	onlyDigits := number != "" && strings.Trim(number.String(), "-0123456789") == ""
	if onlyDigits {
		return Value{}, beyondInt64(number.String())
	}
	f, err := number.Float64()
	if err != nil {
		return Value{}, fmt.Errorf("%.40q is not a number that a float64 can hold", number)
	}
	return Float(f), nil
}
