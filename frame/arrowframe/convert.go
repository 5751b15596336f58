package arrowframe

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// convert returns an array as a column. Its errors are of type *diag.Error.
func convert(name string, values arrow.Array) (frame.Column, error) {
	var column frame.Column
	switch a := values.(type) {
	case *array.Float64:
		column = frame.Floats(name, a.Float64Values())
	case *array.Int64:
		column = frame.Ints(name, a.Int64Values())
	case *array.Float32:
		column = frame.Floats(name, each(a, func(i int) float64 { return float64(a.Value(i)) }))
	case *array.Float16:
		column = frame.Floats(name, each(a, func(i int) float64 { return float64(a.Value(i).Float32()) }))
	case *array.Int32:
		column = widen(name, a.Int32Values())
	case *array.Int16:
		column = widen(name, a.Int16Values())
	case *array.Int8:
		column = widen(name, a.Int8Values())
	case *array.Uint32:
		column = widen(name, a.Uint32Values())
	case *array.Uint16:
		column = widen(name, a.Uint16Values())
	case *array.Uint8:
		column = widen(name, a.Uint8Values())
	case *array.Uint64:
		for i, v := range a.Uint64Values() {
			if v > math.MaxInt64 && a.IsValid(i) {
				return column, &diag.Error{Row: i + 1, Err: fmt.Errorf("%d is beyond the range of int64", v)}
			}
		}
		column = widen(name, a.Uint64Values())
	case *array.Decimal32:
		column = decimals(name, a, func(i int) string { return strconv.FormatInt(int64(a.Value(i)), 10) })
	case *array.Decimal64:
		column = decimals(name, a, func(i int) string { return strconv.FormatInt(int64(a.Value(i)), 10) })
	case *array.Decimal128:
		column = decimals(name, a, func(i int) string { return a.Value(i).BigInt().String() })
	case *array.Decimal256:
		column = decimals(name, a, func(i int) string { return a.Value(i).BigInt().String() })
	case *array.Boolean:
		column = frame.Bools(name, each(a, a.Value))
	case array.StringLike:
		column = frame.Strings(name, ownStrings(a))
	case *array.Dictionary:
		return convertDictionary(name, a)
	case *array.Null:
		return frame.ColumnOf(name, frame.KindFloat, make([]frame.Value, a.Len())), nil
	default:
		return column, &diag.Error{Err: fmt.Errorf("the type %v is not a number, a Boolean or text; cast it first", values.DataType())}
	}
	if values.NullN() == 0 {
		return column, nil
	}
	mask := make([]bool, values.Len())
	for i := range mask {
		mask[i] = values.IsNull(i)
	}
	return column.WithMissing(mask), nil
}

// each returns a value for each row that is not null.
func each[T any](a arrow.Array, value func(i int) T) []T {
	values := make([]T, a.Len())
	for i := range values {
		if a.IsValid(i) {
			values[i] = value(i)
		}
	}
	return values
}

func widen[T int8 | int16 | int32 | uint8 | uint16 | uint32 | uint64](name string, narrow []T) frame.Column {
	wide := make([]int64, len(narrow))
	for i, v := range narrow {
		wide[i] = int64(v)
	}
	return frame.Ints(name, wide)
}

// decimals parses each value's digits, which rounds once, unlike a division by the scale.
func decimals(name string, a arrow.Array, digits func(i int) string) frame.Column {
	exponent := "e" + strconv.FormatInt(-int64(a.DataType().(arrow.DecimalType).GetScale()), 10)
	return frame.Floats(name, each(a, func(i int) float64 {
		v, _ := strconv.ParseFloat(digits(i)+exponent, 64) // out of range, it is infinite
		return v
	}))
}

// ownStrings copies strings out of Arrow's buffers, which a design's levels outlive.
func ownStrings(a array.StringLike) []string {
	const mostShared = 1 << 12
	shared := make(map[string]string)
	return each(a, func(i int) string {
		own, found := shared[a.Value(i)]
		if !found {
			if own = strings.Clone(a.Value(i)); len(shared) < mostShared {
				shared[own] = own
			}
		}
		return own
	})
}

func convertDictionary(name string, a *array.Dictionary) (frame.Column, error) {
	entries, err := convert(name, a.Dictionary())
	if err != nil { // its row would be one of the dictionary, not of the table
		return entries, &diag.Error{Err: fmt.Errorf("in the dictionary: %w", errors.Unwrap(err))}
	}
	for i := range a.Len() {
		if a.IsValid(i) && (a.GetValueIndex(i) < 0 || a.GetValueIndex(i) >= entries.Len()) {
			return entries, &diag.Error{Row: i + 1, Err: errors.New("the index is outside the dictionary")}
		}
	}
	// A dictionary may have null and repeated entries, and a factor may not.
	values := make([]frame.Value, entries.Len())
	for i := range values {
		if !entries.IsMissing(i) {
			values[i] = frame.Text(entries.At(i).String())
		}
	}
	recode, levels := frame.ColumnOf(name, frame.KindFactor, values).Codes()
	codes := slices.Repeat([]int32{-1}, a.Len())
	for i := range codes {
		if a.IsValid(i) {
			codes[i] = recode[a.GetValueIndex(i)]
		}
	}
	return frame.Factor(name, codes, levels), nil
}
