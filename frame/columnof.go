package frame

import (
	"fmt"
	"slices"
)

// ColumnOf returns a column that holds a copy of values. With KindUnknown it
// takes their kind, which is KindFloat if integers and floats mix or all are
// missing. The levels of a KindFactor column are in order of appearance.
// A value that does not fit the kind is an error.
func ColumnOf(name string, kind Kind, values []Value) Column {
	if kind == KindUnknown {
		kind = firstKind(values)
	}
	if kind == KindInt && slices.ContainsFunc(values, Value.isFloat) {
		kind = KindFloat
	}
	for i, v := range values {
		if !v.IsMissing() && !compatible(kind, v.kind) {
			return Column{name: name}.fail(i+1, fmt.Errorf("%q is %v, but the column is %v", v, v.kind, kind))
		}
	}
	switch kind {
	case KindInt:
		return Ints(name, convert(values, Value.integer)).WithMissing(missingMask(values))
	case KindBool:
		return Bools(name, convert(values, Value.isTrue)).WithMissing(missingMask(values))
	case KindText:
		c := Strings(name, convert(values, func(v Value) string { return v.text }))
		c.times = slices.ContainsFunc(values, Value.isTime)
		return c.WithMissing(missingMask(values))
	case KindFactor:
		var list levelList
		codes := convert(values, list.code)
		return Factor(name, codes, list.levels)
	}
	return Floats(name, convert(values, Value.Float))
}

// firstKind returns the kind of the first value that is not missing, or else KindFloat.
func firstKind(values []Value) Kind {
	for _, v := range values {
		if !v.IsMissing() {
			return v.kind
		}
	}
	return KindFloat
}

// missingMask marks the missing values. It is nil if there are none.
func missingMask(values []Value) []bool {
	if !slices.ContainsFunc(values, Value.IsMissing) {
		return nil
	}
	return convert(values, Value.IsMissing)
}

// convert applies a function to each value.
func convert[From, To any](values []From, to func(From) To) []To {
	converted := make([]To, len(values))
	for i, v := range values {
		converted[i] = to(v)
	}
	return converted
}

// levelList numbers strings in order of appearance.
type levelList struct {
	levels []string
	codes  map[string]int32
}

// code returns the code of a text value, which joins the list if it is new.
func (l *levelList) code(v Value) int32 {
	if v.IsMissing() {
		return missingCode
	}
	if code, known := l.codes[v.text]; known {
		return code
	}
	if l.codes == nil {
		l.codes = make(map[string]int32)
	}
	code := int32(len(l.levels))
	l.codes[v.text] = code
	l.levels = append(l.levels, v.text)
	return code
}
