package proptest

import (
	"iter"
	"slices"

	"github.com/termwise/termwise/frame"
)

// chunked gives a table in copied chunks, and wipes each once it has been
// used, as a source that reuses its memory does.
type chunked struct {
	data     *frame.Frame
	size     int
	reversed bool // whether the chunks come last first
}

func (c chunked) Names() []string { return c.data.Names() }

func (c chunked) Chunks([]frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		parts := slices.Collect(slices.Chunk(upTo(c.data.Len()), c.size))
		if c.reversed {
			slices.Reverse(parts)
		}
		for _, rows := range parts {
			chunk := pickRows(c.data, rows)
			if !yield(chunk, nil) {
				return
			}
			wipe(chunk)
		}
	}
}

// wipe clears the memory of a table's columns.
func wipe(chunk *frame.Frame) {
	for _, column := range chunk.Columns() {
		codes, _ := column.Codes()
		clear(codes)
		clear(column.Floats())
		clear(column.Ints())
		clear(column.Bools())
		clear(column.Strings())
		clear(column.Mask())
	}
}
