package frame

import (
	"fmt"
	"slices"
)

// Kind is the type of a column or a value.
type Kind uint8

// The kinds. A [Value] is never of KindFactor: a factor's values are text.
const (
	KindUnknown Kind = iota // not yet known; also the kind of a missing Value
	KindFloat
	KindInt
	KindBool
	KindText
	KindFactor // text, stored as codes into an ordered list of levels
)

// kindNames is indexed by kind.
var kindNames = []string{"unknown", "float", "integer", "boolean", "text", "factor"}

// String returns the kind's name in lower case, such as "integer".
func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return kindNames[KindUnknown]
	}
	return kindNames[k]
}

// IsNumber reports whether k is KindFloat or KindInt.
func (k Kind) IsNumber() bool { return k == KindFloat || k == KindInt }

// IsText reports whether k is KindText or KindFactor.
func (k Kind) IsText() bool { return k == KindText || k == KindFactor }

// compatible reports whether values of the two kinds can share a column.
func compatible(a, b Kind) bool {
	return a == b || a.IsNumber() && b.IsNumber() || a.IsText() && b.IsText()
}

// MarshalText returns the kind's name.
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText sets k to the kind with the given name.
func (k *Kind) UnmarshalText(name []byte) error {
	i := slices.Index(kindNames, string(name))
	if i < 0 {
		return fmt.Errorf("unknown kind %q; the kinds are %q", name, kindNames[1:])
	}
	*k = Kind(i)
	return nil
}

// Field is the name and kind of a column.
type Field struct {
	Name string
	Kind Kind
}

// fieldsNamed returns a field of unknown kind for each name.
func fieldsNamed(names []string) []Field {
	fields := make([]Field, len(names))
	for j, name := range names {
		fields[j].Name = name
	}
	return fields
}
