package frame

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Value is one cell of a table, or one level of a factor.
// The zero Value is missing.
type Value struct {
	kind Kind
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
	converted := make([]Value, len(values))
	for i, value := range values {
		switch v := any(value).(type) {
		case float64:
			converted[i] = Float(v)
		case int:
			converted[i] = Int(int64(v))
		case int64:
			converted[i] = Int(v)
		case bool:
			converted[i] = Bool(v)
		case string:
			converted[i] = Text(v)
		}
	}
	return converted
}

// Kind returns the value's kind: KindUnknown if it is missing.
func (v Value) Kind() Kind { return v.kind }

// IsMissing reports whether v is missing.
func (v Value) IsMissing() bool { return v.kind == KindUnknown }

// Float returns v as a number: 0 or 1 for a Boolean, NaN for text or a missing value.
func (v Value) Float() float64 {
	switch v.kind {
	case KindFloat:
		return math.Float64frombits(v.bits)
	case KindInt, KindBool:
		return float64(int64(v.bits))
	}
	return math.NaN()
}

// Int returns v as an integer, and whether it is a number that equals one.
func (v Value) Int() (int64, bool) {
	if v.kind == KindInt {
		return int64(v.bits), true
	}
	if f := v.Float(); v.kind == KindFloat && f == math.Trunc(f) && f >= -1<<63 && f < 1<<63 {
		return int64(f), true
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
		return strconv.FormatInt(int64(v.bits), 10)
	case KindFloat:
		return formatFloat(v.Float())
	case KindBool:
		return [...]string{"False", "True"}[v.bits]
	}
	return "NA"
}

// formatFloat writes the shortest text that reads back as f and as a float.
// It switches to an exponent where Python does, since names must match patsy's.
func formatFloat(f float64) string {
	switch size := math.Abs(f); {
	case math.IsInf(f, 1):
		return "inf"
	case math.IsInf(f, -1):
		return "-inf"
	case size >= 1e16 || size < 1e-4 && size > 0:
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
		return cmp.Or(cmp.Compare(v.kind, w.kind), cmp.Compare(v.bits, w.bits), strings.Compare(v.text, w.text))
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
	case vWhole:
		return -1
	}
	return 1
}

// taggedValue is the JSON form of the values that JSON has no literal for.
type taggedValue struct {
	Float string `json:"float,omitempty"` // "inf" or "-inf"
	Bytes []byte `json:"bytes,omitempty"` // text that is not UTF-8
}

// MarshalJSON writes v so that UnmarshalJSON restores its kind and every bit.
func (v Value) MarshalJSON() ([]byte, error) {
	switch {
	case v.IsMissing():
		return []byte("null"), nil
	case v.kind == KindBool:
		return json.Marshal(v.bits == 1)
	case v.kind == KindText && utf8.ValidString(v.text):
		return json.Marshal(v.text)
	case v.kind == KindText:
		return json.Marshal(taggedValue{Bytes: []byte(v.text)})
	case math.IsInf(v.Float(), 0):
		return json.Marshal(taggedValue{Float: v.String()})
	}
	return []byte(v.String()), nil
}

// UnmarshalJSON reads what MarshalJSON writes. A number is an integer unless
// it has a decimal point or an exponent.
func (v *Value) UnmarshalJSON(data []byte) error {
	switch literal := string(data); {
	case literal == "null":
		*v = Value{}
	case literal == "true" || literal == "false":
		*v = Bool(literal == "true")
	case strings.HasPrefix(literal, `"`):
		*v = Text("")
		return json.Unmarshal(data, &v.text)
	case strings.HasPrefix(literal, "{"):
		return v.unmarshalTagged(data)
	case bytes.ContainsAny(data, ".eE"):
		f, err := strconv.ParseFloat(literal, 64)
		*v = Float(f)
		return err
	default:
		i, err := strconv.ParseInt(literal, 10, 64)
		*v = Int(i)
		return err
	}
	return nil
}

func (v *Value) unmarshalTagged(data []byte) error {
	var tagged taggedValue
	if err := json.Unmarshal(data, &tagged); err != nil {
		return err
	}
	switch {
	case tagged.Float == "inf":
		*v = Float(math.Inf(1))
	case tagged.Float == "-inf":
		*v = Float(math.Inf(-1))
	case tagged.Bytes != nil:
		*v = Text(string(tagged.Bytes))
	default:
		return fmt.Errorf("%.40q is not a value", data)
	}
	return nil
}
