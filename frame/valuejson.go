package frame

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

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
		return json.Marshal(v.isTrue())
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
	literal := string(data)
	switch {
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

// unmarshalTagged reads a [taggedValue].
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
