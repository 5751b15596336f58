package frame

import (
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/internal/tally/levelorder"
)

// Collect reads a source into memory: the wanted columns, or all if none is named.
//
// Where the chunks of a factor list different levels, and neither list starts
// with the other, no order is declared and the column becomes text.
func Collect(src Source, want ...Field) (*Frame, error) {
	if len(want) == 0 {
		for _, name := range src.Names() {
			want = append(want, Field{Name: name})
		}
	}
	columns := make([]Column, len(want))
	for i, field := range want {
		columns[i].name = field.Name
	}
	length := 0
	for chunk, err := range src.Chunks(want) {
		if err == nil {
			chunk, err = pick(chunk, want)
		}
		if err != nil {
			return nil, err
		}
		for i, c := range chunk.columns {
			if columns[i] = columns[i].extend(c); columns[i].err != nil {
				return nil, columns[i].err
			}
		}
		length += chunk.length
	}
	for i, c := range columns {
		if c.kind == KindUnknown {
			columns[i] = ColumnOf(c.name, want[i].Kind, nil)
		}
	}
	return newFrame(length, columns)
}

// extend appends a copy of more to c, which must own its storage.
func (c Column) extend(more Column) Column {
	if c.kind == KindUnknown {
		c.kind = more.kind
	}
	if !compatible(c.kind, more.kind) {
		return c.fail(c.length+1, fmt.Errorf("the kind changes from %v to %v", c.kind, more.kind))
	}
	if c.kind != more.kind || c.kind == KindFactor && !levelorder.Agree(c.strings, more.strings) {
		c, more = c.widen(), more.widen()
	}
	if c.mask != nil || more.mask != nil {
		c.mask = append(c.fullMask(), more.fullMask()...)
	}
	c.floats = append(c.floats, more.floats...)
	c.ints = append(c.ints, more.ints...)
	c.bools = append(c.bools, more.bools...)
	c.codes = append(c.codes, more.codes...)
	if c.kind == KindFactor {
		c.strings = append(c.strings, more.strings[min(len(c.strings), len(more.strings)):]...)
	} else {
		c.strings = append(c.strings, more.strings...)
	}
	c.length += more.length
	return c
}

// widen turns integers into floats and a factor into text.
func (c Column) widen() Column {
	switch c.kind {
	case KindInt:
		floats := slices.Repeat([]float64{math.NaN()}, c.length)
		for i, v := range c.ints {
			if !c.IsMissing(i) {
				floats[i] = float64(v)
			}
		}
		return Floats(c.name, floats)
	case KindFactor:
		texts, mask := make([]string, c.length), make([]bool, c.length)
		for i := range texts {
			texts[i], mask[i] = c.At(i).text, c.IsMissing(i)
		}
		return Strings(c.name, texts).WithMissing(mask)
	}
	return c
}

func (c Column) fullMask() []bool {
	if c.mask == nil {
		return make([]bool, c.length)
	}
	return c.mask
}
