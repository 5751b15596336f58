package csvframe

import (
	"math"
	"slices"

	"github.com/termwise/termwise/frame"
)

// Equal strings share their memory, within these bounds.
const (
	internedStrings = 1 << 16 // in all the columns of a pass
	internedBytes   = 128     // in one string
)

// builder parses one column into storage that each chunk reuses.
type builder struct {
	name     string
	position int
	kind     frame.Kind
	surveyed bool // an earlier pass found that every cell fits
	missing  *missingSet
	format   *numberFormat
	sentinel []float64 // numbers that stand for a missing value

	total runningTotal

	interned    map[string]string
	maxInterned int

	floats  []float64
	ints    []int64
	bools   []bool
	strings []string
	mask    []bool
}

// add appends the column's cell in r.
func (b *builder) add(r *row) error {
	cell, ok := r.charset.text(r.cells[b.position])
	if !ok {
		return r.charset.errorAt(r.line, cell).in(b.name)
	}
	missing := b.missing.has(cell)
	switch b.kind {
	case frame.KindFloat, frame.KindInt:
		var n numeral
		ok = missing || n.scan(cell, b.format)
		number := math.NaN()
		if !missing {
			number = n.float(cell)
		}
		if slices.Contains(b.sentinel, number) {
			number, missing = math.NaN(), true
		}
		b.total.add(number, r.line)
		if b.kind == frame.KindInt {
			value, fits := n.int()
			b.ints, ok = append(b.ints, value), ok && fits
		} else {
			b.floats = append(b.floats, number)
		}
	case frame.KindBool:
		value, fits := parseBool(cell)
		b.bools, ok = append(b.bools, value), missing || fits
	default:
		if missing {
			cell = nil
		}
		b.strings = append(b.strings, b.intern(cell))
	}
	if !ok {
		err := misfit(r.line, string(cell), b.kind).in(b.name)
		if b.surveyed {
			return changed(err)
		}
		return err
	}
	b.mask = append(b.mask, missing)
	return nil
}

// misfit describes a cell that is not of the kind asked for.
func misfit(line int, cell string, kind frame.Kind) *Error {
	what := "a number"
	if kind == frame.KindBool {
		what = "true or false"
	}
	return errorAt(line, "%s is not %s, which the column must be: correct the cell", quote(cell), what).
		remedy(optMissing, "if it stands for no value")
}

// intern returns cell as a string with memory of its own, apart from the read buffer.
func (b *builder) intern(cell []byte) string {
	s, found := b.interned[string(cell)]
	if !found {
		s = string(cell)
		if len(s) <= internedBytes && len(b.interned) < b.maxInterned {
			b.interned[s] = s
		}
	}
	return s
}

// take returns the rows added since the last call, valid until the next is added.
func (b *builder) take() frame.Column {
	var c frame.Column
	switch b.kind {
	case frame.KindFloat:
		c = frame.Floats(b.name, b.floats)
	case frame.KindInt:
		c = frame.Ints(b.name, b.ints)
	case frame.KindBool:
		c = frame.Bools(b.name, b.bools)
	default:
		c = frame.Strings(b.name, b.strings)
	}
	if b.kind != frame.KindFloat && slices.Contains(b.mask, true) {
		c = c.WithMissing(b.mask)
	}
	b.floats, b.ints, b.bools, b.strings, b.mask = b.floats[:0], b.ints[:0], b.bools[:0], b.strings[:0], b.mask[:0]
	return c
}
