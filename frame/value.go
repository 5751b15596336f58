package frame

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// Value is one cell of a table, or one level of a factor.
// The zero Value is missing.
type Value struct {
	kind Kind
	time bool   // the text was written from a typed time
	bits uint64 // a float's bits, an integer, or 1 for true
	text string
}

// Float returns v as a Value. NaN is missing.
func Float(v float64) Value {
	if math.IsNaN(v) {
		return Value{}
	}
	return Value{kind: KindFloat, bits: math.Float64bits(v)}
}

// Int returns v as a Value.
func Int(v int64) Value { return Value{kind: KindInt, bits: uint64(v)} }

// Bool returns v as a Value.
func Bool(v bool) Value {
	if v {
		return Value{kind: KindBool, bits: 1}
	}
	return Value{kind: KindBool}
}

// Text returns v as a Value.
func Text(v string) Value { return Value{kind: KindText, text: v} }

// Values converts Go values of one type, as for a list of levels.
func Values[T float64 | int | int64 | bool | string](values ...T) []Value {
	return convert(values, func(value T) Value {
		switch v := any(value).(type) {
		case float64:
			return Float(v)
		case int:
			return Int(int64(v))
		case int64:
			return Int(v)
		case bool:
			return Bool(v)
		}
		return Text(any(value).(string))
	})
}

// Kind returns the value's kind: KindUnknown if it is missing.
func (v Value) Kind() Kind { return v.kind }

// IsMissing reports whether v is missing.
func (v Value) IsMissing() bool { return v.kind == KindUnknown }

func (v Value) isFloat() bool { return v.kind == KindFloat }
func (v Value) isTime() bool  { return v.time }

// isTrue and integer read the bits of a value whose kind the caller knows.
func (v Value) isTrue() bool   { return v.bits == 1 }
func (v Value) integer() int64 { return int64(v.bits) }

// Float returns v as a number: 0 or 1 for a Boolean, NaN for text or a missing value.
func (v Value) Float() float64 {
	switch v.kind {
	case KindFloat:
		return math.Float64frombits(v.bits)
	case KindInt, KindBool:
		return float64(v.integer())
	}
	return math.NaN()
}

// Int returns v as an integer, and whether it is a number that equals one.
func (v Value) Int() (int64, bool) {
	switch v.kind {
	case KindInt:
		return v.integer(), true
	case KindFloat:
		f := v.Float()
		if f == math.Trunc(f) && f >= -1<<63 && f < 1<<63 {
			return int64(f), true
		}
	}
	return 0, false
}

// String returns v as it appears in a column's name: text as it is, True or
// False, 2 for an integer, 2.0 for a float, and NA if it is missing.
func (v Value) String() string {
	switch v.kind {
	case KindText:
		return v.text
	case KindInt:
		return strconv.FormatInt(v.integer(), 10)
	case KindFloat:
		return formatFloat(v.Float())
	case KindBool:
		if v.isTrue() {
			return "True"
		}
		return "False"
	}
	return "NA"
}

// formatFloat writes the shortest text that reads back as f and as a float.
// It switches to an exponent where Python does, since names must match patsy's.
func formatFloat(f float64) string {
	const (
		smallestPlain     = 1e-4
		firstWithExponent = 1e16
	)
	size := math.Abs(f)
	switch {
	case math.IsInf(f, 1):
		return "inf"
	case math.IsInf(f, -1):
		return "-inf"
	case size >= firstWithExponent || size < smallestPlain && size > 0:
		return strconv.FormatFloat(f, 'e', -1, 64)
	case f == math.Trunc(f):
		return strconv.FormatFloat(f, 'f', 1, 64)
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

// Equal reports whether v and w are the same level. The numbers 2 and 2.0 are.
func (v Value) Equal(w Value) bool { return v.Compare(w) == 0 }

// Compare orders levels: numbers as numbers, False before True, and text by
// code point. Across kinds the order is missing, numbers, Booleans, text.
func (v Value) Compare(w Value) int {
	if !v.kind.IsNumber() || !w.kind.IsNumber() {
		return cmp.Or(
			cmp.Compare(v.kind, w.kind),
			cmp.Compare(v.bits, w.bits),
			strings.Compare(v.text, w.text),
		)
	}
	if order := cmp.Compare(v.Float(), w.Float()); order != 0 {
		return order
	}
	// Large integers can differ and still round to one float.
	a, vWhole := v.Int()
	b, wWhole := w.Int()
	switch {
	case vWhole == wWhole:
		return cmp.Compare(a, b)
	case vWhole: // w is the float 2⁶³, which is above every integer
		return -1
	}
	return 1
}
