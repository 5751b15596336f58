package arrowframe

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/extensions"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// convert returns an array as a column.
func convert(name string, values arrow.Array) (frame.Column, error) {
	column, err := convertValues(name, values)
	if err != nil || values.NullN() == 0 {
		return column, err
	}
	mask := make([]bool, values.Len())
	for i := range mask {
		mask[i] = values.IsNull(i)
	}
	return column.WithMissing(mask), nil
}

// convertValues is convert without the mask of nulls.
func convertValues(name string, values arrow.Array) (frame.Column, error) {
	switch a := values.(type) {
	case *array.Float64:
		return frame.Floats(name, a.Float64Values()), nil
	case *array.Float32:
		return frame.Floats(name, each(a, func(i int) float64 { return float64(a.Value(i)) })), nil
	case *array.Float16:
		return frame.Floats(name, each(a, func(i int) float64 { return float64(a.Value(i).Float32()) })), nil

	case *array.Int64:
		return frame.Ints(name, a.Int64Values()), nil
	case *array.Int32:
		return widen(name, a.Int32Values()), nil
	case *array.Int16:
		return widen(name, a.Int16Values()), nil
	case *array.Int8:
		return widen(name, a.Int8Values()), nil
	case *array.Uint64:
		return convertUint64(name, a)
	case *array.Uint32:
		return widen(name, a.Uint32Values()), nil
	case *array.Uint16:
		return widen(name, a.Uint16Values()), nil
	case *array.Uint8:
		return widen(name, a.Uint8Values()), nil

	case *array.Decimal32:
		return convertDecimals(name, a, func(i int) string { return strconv.FormatInt(int64(a.Value(i)), 10) })
	case *array.Decimal64:
		return convertDecimals(name, a, func(i int) string { return strconv.FormatInt(int64(a.Value(i)), 10) })
	case *array.Decimal128:
		return convertDecimals(name, a, func(i int) string { return a.Value(i).BigInt().String() })
	case *array.Decimal256:
		return convertDecimals(name, a, func(i int) string { return a.Value(i).BigInt().String() })

	case *array.Date32:
		return frame.Times(name, each(a, func(i int) time.Time { return a.Value(i).ToTime() })), nil
	case *array.Date64:
		return frame.Times(name, each(a, func(i int) time.Time { return instant(int64(a.Value(i)), arrow.Millisecond) })), nil
	case *array.Timestamp:
		unit := unitOf(a)
		return frame.Times(name, each(a, func(i int) time.Time { return instant(int64(a.Value(i)), unit) })), nil
	case *array.Time32:
		return clockTimes(name, a, func(i int) int64 { return int64(a.Value(i)) }), nil
	case *array.Time64:
		return clockTimes(name, a, func(i int) int64 { return int64(a.Value(i)) }), nil

	case *array.Boolean:
		return frame.Bools(name, each(a, a.Value)), nil
	case array.StringLike:
		return frame.Strings(name, ownStrings(a)), nil
	case *extensions.UUIDArray:
		return frame.Strings(name, each(a, a.ValueStr)), nil
	case *array.Dictionary:
		return convertDictionary(name, a)
	case *array.Null:
		return frame.Floats(name, slices.Repeat([]float64{math.NaN()}, a.Len())), nil
	}
	return frame.Column{}, &diag.Error{Column: name, Err: unusableType(values.DataType().String())}
}

func unusableType(name string) error {
	return fmt.Errorf("the type %s is not a number, a Boolean, text or a time; cast it first", name)
}

// each returns a value for each row that is not null, and zero for the others.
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

// keyAdvice ends the refusal of a whole number that cannot be held exactly.
const keyAdvice = "cast a key to text, and a measurement to a float"

func convertUint64(name string, a *array.Uint64) (frame.Column, error) {
	for i, v := range a.Uint64Values() {
		if v > math.MaxInt64 && a.IsValid(i) {
			err := fmt.Errorf("%d is beyond the range of int64; %s", v, keyAdvice)
			return frame.Column{}, &diag.Error{Column: name, Row: i + 1, Err: err}
		}
	}
	return widen(name, a.Uint64Values()), nil
}

// firstShared is the size from which neighbouring integers round to one float.
const firstShared = 1 << 53

// convertDecimals parses each value's digits, which rounds once, unlike a division by the scale.
func convertDecimals(name string, a arrow.Array, digits func(i int) string) (frame.Column, error) {
	scale := int(a.DataType().(arrow.DecimalType).GetScale())
	exponent := "e" + strconv.Itoa(-scale)
	values := each(a, func(i int) float64 {
		v, _ := strconv.ParseFloat(digits(i)+exponent, 64) // out of range, it is infinite
		return v
	})
	for i, v := range values {
		if math.Abs(v) >= firstShared && trailingZeros(digits(i)) >= scale {
			err := fmt.Errorf("a whole number near %g would be rounded, and could merge with its neighbours; %s", v, keyAdvice)
			return frame.Column{}, &diag.Error{Column: name, Row: i + 1, Err: err}
		}
	}
	return frame.Floats(name, values), nil
}

func trailingZeros(digits string) int { return len(digits) - len(strings.TrimRight(digits, "0")) }

func unitOf(a arrow.Array) arrow.TimeUnit { return a.DataType().(arrow.TemporalWithUnit).TimeUnit() }

// instant returns the time that is count units after the start of 1970. A
// timestamp's zone only says how to show it, and one with no zone is taken as UTC.
func instant(count int64, unit arrow.TimeUnit) time.Time {
	nanoseconds := int64(unit.Multiplier())
	perSecond := int64(time.Second) / nanoseconds
	return time.Unix(count/perSecond, count%perSecond*nanoseconds).UTC()
}

// clockTimes writes times of day, which count units from midnight, as in 13:05:00.25.
func clockTimes(name string, a arrow.Array, count func(i int) int64) frame.Column {
	unit := unitOf(a)
	return frame.Strings(name, each(a, func(i int) string {
		return instant(count(i), unit).Format("15:04:05.999999999")
	}))
}

// ownStrings copies strings out of Arrow's buffers, which a design's levels
// outlive. The first distinct ones are copied only once.
func ownStrings(a array.StringLike) []string {
	const mostShared = 1 << 12
	shared := make(map[string]string)
	return each(a, func(i int) string {
		if own, found := shared[a.Value(i)]; found {
			return own
		}
		own := strings.Clone(a.Value(i))
		if len(shared) < mostShared {
			shared[own] = own
		}
		return own
	})
}

func convertDictionary(name string, a *array.Dictionary) (frame.Column, error) {
	entries, err := convert(name, a.Dictionary())
	if err != nil { // its row would be one of the dictionary, not of the table
		return frame.Column{}, &diag.Error{Column: name, Err: fmt.Errorf("in the dictionary: %w", errors.Unwrap(err))}
	}
	// A dictionary may have null and repeated entries, and a factor may not.
	labels := make([]frame.Value, entries.Len())
	for i := range labels {
		if !entries.IsMissing(i) {
			labels[i] = frame.Text(entries.At(i).String())
		}
	}
	codeOfEntry, levels := frame.ColumnOf(name, frame.KindFactor, labels).Codes()

	const missingCode = -1
	codes := slices.Repeat([]int32{missingCode}, a.Len())
	for i := range codes {
		if a.IsNull(i) {
			continue
		}
		entry := a.GetValueIndex(i)
		if entry < 0 || entry >= len(codeOfEntry) {
			return frame.Column{}, &diag.Error{Column: name, Row: i + 1, Err: errors.New("the index is outside the dictionary")}
		}
		codes[i] = codeOfEntry[entry]
	}
	return frame.Factor(name, codes, levels), nil
}
