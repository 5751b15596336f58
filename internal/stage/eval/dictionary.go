package eval

import "github.com/termwise/termwise/frame"

// The codes that are not levels.
const (
	Missing int32 = -1
	Unseen  int32 = -2
)

// Dictionary numbers levels. 2.0 is the level 2, and True is the level 1.
type Dictionary struct {
	levels    []frame.Value
	texts     map[string]int32
	integers  map[int64]int32
	fractions map[float64]int32
	growing   bool
}

// NewDictionary returns a dictionary of the given levels, for any number of goroutines.
func NewDictionary(levels []frame.Value) *Dictionary {
	d := NewGrowingDictionary()
	for _, level := range levels {
		d.add(level)
	}
	d.growing = false
	return d
}

// NewGrowingDictionary returns a dictionary that takes in each new value that it is asked about.
func NewGrowingDictionary() *Dictionary {
	return &Dictionary{texts: map[string]int32{}, integers: map[int64]int32{}, fractions: map[float64]int32{}, growing: true}
}

// Levels returns the levels, indexed by code.
func (d *Dictionary) Levels() []frame.Value { return d.levels }

// Lookup returns the number of a level, and whether it has one.
func (d *Dictionary) Lookup(v frame.Value) (code int32, found bool) {
	switch i, whole := asInteger(v); {
	case v.Kind() == frame.KindText:
		code, found = d.texts[v.String()]
	case whole:
		code, found = d.integers[i]
	default:
		code, found = d.fractions[v.Float()]
	}
	return code, found
}

// Code returns the number of a level, or Missing or Unseen.
func (d *Dictionary) Code(v frame.Value) int32 {
	switch code, found := d.Lookup(v); {
	case found:
		return code
	case v.IsMissing():
		return Missing
	case d.growing:
		return d.add(v)
	}
	return Unseen
}

func (d *Dictionary) add(v frame.Value) int32 {
	code := int32(len(d.levels))
	d.levels = append(d.levels, v)
	if i, whole := asInteger(v); whole {
		d.integers[i] = code
	} else if v.Kind() == frame.KindText {
		d.texts[v.String()] = code
	} else {
		d.fractions[v.Float()] = code
	}
	return code
}

func asInteger(v frame.Value) (int64, bool) {
	if v.Kind() == frame.KindBool {
		return int64(v.Float()), true
	}
	return v.Int()
}
