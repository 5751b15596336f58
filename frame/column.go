package frame

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unsafe"

	"github.com/termwise/termwise/diag"
)

// Column is a named, typed sequence of values, any of which may be missing.
//
// A Column adopts the slices it is made from and hands the same slices back.
// Nothing in termwise writes to them, and nothing else may while it is in use.
// An invalid Column carries its error to [New].
type Column struct {
	name   string
	kind   Kind
	length int

	// The kind decides which of these hold the values.
	floats  []float64
	ints    []int64
	bools   []bool
	strings []string // the values of a text column, or the levels of a factor
	codes   []int32

	mask       []bool // true in missing rows; nil if it would mark none
	times      bool   // the text was written from typed times
	err        error
	unreadable bool // err waits until the column is asked for
}

// missingCode is the code of a factor's missing rows.
const missingCode = -1

// Floats returns a column of numbers. NaN is missing.
func Floats(name string, values []float64) Column {
	return Column{name: name, kind: KindFloat, length: len(values), floats: values}
}

// Ints returns a column of integers. Only a []int on a 32-bit machine is copied.
func Ints[T int | int64](name string, values []T) Column {
	c := Column{name: name, kind: KindInt, length: len(values)}
	if unsafe.Sizeof(T(0)) == unsafe.Sizeof(int64(0)) {
		// The two types have one layout, so the same memory serves as either.
		c.ints = unsafe.Slice((*int64)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
		return c
	}
	c.ints = make([]int64, len(values))
	for i, v := range values {
		c.ints[i] = int64(v)
	}
	return c
}

// Bools returns a column of Booleans.
func Bools(name string, values []bool) Column {
	return Column{name: name, kind: KindBool, length: len(values), bools: values}
}

// Strings returns a column of text. The empty string is a value like any
// other; see [Column.MissingIf].
func Strings(name string, values []string) Column {
	return Column{name: name, kind: KindText, length: len(values), strings: values}
}

// Factor returns a column whose row i is levels[codes[i]]. The code -1 is
// missing. The order of levels is kept; a repeated level is an error.
func Factor(name string, codes []int32, levels []string) Column {
	c := Column{name: name, kind: KindFactor, length: len(codes), codes: codes, strings: levels}
	seen := make(map[string]struct{}, len(levels))
	for _, level := range levels {
		if _, repeated := seen[level]; repeated {
			return c.fail(noRow, errors.New("repeated level "+strconv.Quote(level)))
		}
		seen[level] = struct{}{}
	}
	for i, code := range codes {
		if code < missingCode || int(code) >= len(levels) {
			return c.fail(i+1, fmt.Errorf("code %d is not -1 or an index into the %d levels", code, len(levels)))
		}
	}
	return c
}

// Unreadable stands for a column that a reader could not convert. A table may
// hold one, and gives the cause as an error only when that column is asked for,
// so a formula that does not use it still works. It has no kind and no values.
func Unreadable(name string, rows int, cause error) Column {
	if cause == nil {
		cause = errors.New("it could not be read")
	}
	if located, ok := errors.AsType[*diag.Error](cause); !ok || located.Column != name {
		cause = &diag.Error{Column: name, Err: cause}
	}
	return Column{name: name, length: max(rows, 0), err: cause, unreadable: true}
}

// noRow is the row of an error that concerns a whole column.
const noRow = 0

// fail returns an invalid column of the same name. Rows count from 1.
func (c Column) fail(row int, err error) Column {
	return Column{name: c.name, err: &diag.Error{Column: c.name, Row: row, Err: err}}
}

// WithMissing returns c with row i missing wherever mask[i] is true, in
// addition to the rows that are missing already. A nil mask marks none.
func (c Column) WithMissing(mask []bool) Column {
	switch {
	case c.err != nil || mask == nil:
		return c
	case len(mask) != c.length:
		return c.fail(noRow, fmt.Errorf("%d rows, but the missing-value mask has %d", c.length, len(mask)))
	case c.mask != nil:
		mask = slices.Clone(mask)
		for i, missing := range c.mask {
			mask[i] = mask[i] || missing
		}
	}
	c.mask = mask
	return c
}

// MissingIf returns c with the given values, such as -999 or "", counted as missing.
func (c Column) MissingIf(values ...Value) Column {
	mask := make([]bool, c.length)
	for i := range mask {
		mask[i] = slices.ContainsFunc(values, c.At(i).Equal)
	}
	return c.WithMissing(mask)
}

// Name returns the column's name.
func (c Column) Name() string { return c.name }

// Kind returns the column's kind.
func (c Column) Kind() Kind { return c.kind }

// Len returns the number of rows.
func (c Column) Len() int { return c.length }

// Err returns why c is invalid or [Unreadable], or nil.
func (c Column) Err() error { return c.err }

// At returns the value in row i, which must be in [0, Len).
func (c Column) At(i int) Value {
	switch {
	case c.IsMissing(i):
		return Value{}
	case c.kind == KindFloat:
		return Float(c.floats[i])
	case c.kind == KindInt:
		return Int(c.ints[i])
	case c.kind == KindBool:
		return Bool(c.bools[i])
	case c.kind == KindFactor:
		return Text(c.strings[c.codes[i]])
	}
	return Text(c.strings[i])
}

// IsMissing reports whether row i is masked, NaN, or a factor's code -1.
func (c Column) IsMissing(i int) bool {
	return c.mask != nil && c.mask[i] ||
		c.kind == KindFloat && math.IsNaN(c.floats[i]) ||
		c.kind == KindFactor && c.codes[i] == missingCode ||
		c.unreadable
}

// Floats returns the storage of a KindFloat column, and nil for any other.
func (c Column) Floats() []float64 { return c.floats }

// Ints returns the storage of a KindInt column, and nil for any other.
func (c Column) Ints() []int64 { return c.ints }

// Bools returns the storage of a KindBool column, and nil for any other.
func (c Column) Bools() []bool { return c.bools }

// Strings returns the storage of a KindText column, and nil for any other.
func (c Column) Strings() []string {
	if c.kind != KindText {
		return nil
	}
	return c.strings
}

// Codes returns the storage of a KindFactor column, and nil for any other.
func (c Column) Codes() (codes []int32, levels []string) {
	if c.kind != KindFactor {
		return nil, nil
	}
	return c.codes, c.strings
}

// Mask returns the rows marked by [Column.WithMissing], or nil. The storage
// of a marked row means nothing.
func (c Column) Mask() []bool { return c.mask }

// Slice returns rows [from, to) without a copy. As for a Go slice, the range
// must lie within the column.
func (c Column) Slice(from, to int) Column {
	switch c.kind {
	case KindFloat:
		c.floats = c.floats[from:to:to]
	case KindInt:
		c.ints = c.ints[from:to:to]
	case KindBool:
		c.bools = c.bools[from:to:to]
	case KindText:
		c.strings = c.strings[from:to:to]
	case KindFactor:
		c.codes = c.codes[from:to:to]
	}
	if c.mask != nil {
		c.mask = c.mask[from:to:to]
	}
	c.length = to - from
	return c
}
