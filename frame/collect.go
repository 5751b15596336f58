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
		want = fieldsNamed(src.Names())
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
			columns[i] = columns[i].extend(c)
			if columns[i].err != nil {
				return nil, columns[i].err
			}
		}
		length += chunk.length
	}
	for i, c := range columns {
		if c.kind == KindUnknown { // the source had no chunks
			columns[i] = ColumnOf(c.name, want[i].Kind, nil)
		}
	}
	f, err := newFrame(length, columns)
	if err != nil {
		return nil, err
	}
	f.indexNames = indexOf(src)
	if parsed, ok := As[Parsed](src); ok {
		f.noteReading(parsed)
	}
	return f, nil
}

// extend appends a copy of more to c, which must own its storage.
func (c Column) extend(more Column) Column {
	if c.kind == KindUnknown {
		c.kind = more.kind
	}
	if !compatible(c.kind, more.kind) {
		return c.fail(c.length+1, fmt.Errorf("the kind changes from %v to %v", c.kind, more.kind))
	}
	levelsConflict := c.kind == KindFactor && !levelorder.Agree(c.strings, more.strings)
	if c.kind != more.kind || levelsConflict {
		c = c.widen()
		more = more.widen()
	}
	if c.mask != nil || more.mask != nil {
		c.mask = append(c.fullMask(), more.fullMask()...)
	}
	c.floats = append(c.floats, more.floats...)
	c.ints = append(c.ints, more.ints...)
	c.bools = append(c.bools, more.bools...)
	c.codes = append(c.codes, more.codes...)
	if c.kind == KindFactor {
		// One list of levels starts with the other, so only the longer one's tail is new.
		shared := min(len(c.strings), len(more.strings))
		c.strings = append(c.strings, more.strings[shared:]...)
	} else {
		c.strings = append(c.strings, more.strings...)
	}
	c.times = c.times || more.times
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
		texts := make([]string, c.length)
		mask := make([]bool, c.length)
		for i := range texts {
			texts[i] = c.At(i).text
			mask[i] = c.IsMissing(i)
		}
		return Strings(c.name, texts).WithMissing(mask)
	}
	return c
}

// fullMask returns the mask, with an entry for every row even if none is missing.
func (c Column) fullMask() []bool {
	if c.mask == nil {
		return make([]bool, c.length)
	}
	return c.mask
}
