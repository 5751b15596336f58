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
		kind = commonKind(values)
	}
	if kind == KindInt && slices.ContainsFunc(values, func(v Value) bool { return v.kind == KindFloat }) {
		kind = KindFloat
	}
	var mask []bool
	for i, v := range values {
		switch {
		case v.IsMissing():
			if mask == nil {
				mask = make([]bool, len(values))
			}
			mask[i] = true
		case !compatible(kind, v.kind):
			return Column{name: name}.fail(i+1, fmt.Errorf("%q is %v, but the column is %v", v, v.kind, kind))
		}
	}
	switch kind {
	case KindInt:
		return Ints(name, convert(values, func(v Value) int64 { return int64(v.bits) })).WithMissing(mask)
	case KindBool:
		return Bools(name, convert(values, func(v Value) bool { return v.bits == 1 })).WithMissing(mask)
	case KindText:
		return Strings(name, convert(values, func(v Value) string { return v.text })).WithMissing(mask)
	case KindFactor:
		var levels levelList
		codes := convert(values, func(v Value) int32 {
			if v.IsMissing() {
				return -1
			}
			return levels.code(v.text)
		})
		return Factor(name, codes, levels.levels)
	}
	return Floats(name, convert(values, Value.Float))
}

func commonKind(values []Value) Kind {
	for _, v := range values {
		if !v.IsMissing() {
			return v.kind
		}
	}
	return KindFloat
}

// compatible reports whether values of the two kinds can share a column.
func compatible(a, b Kind) bool {
	return a == b || a.IsNumber() && b.IsNumber() || a.IsText() && b.IsText()
}

func convert[T any](values []Value, to func(Value) T) []T {
	converted := make([]T, len(values))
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

func (l *levelList) code(level string) int32 {
	code, known := l.codes[level]
	if !known {
		if l.codes == nil {
			l.codes = make(map[string]int32)
		}
		code = int32(len(l.levels))
		l.codes[level] = code
		l.levels = append(l.levels, level)
	}
	return code
}
