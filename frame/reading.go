package frame

import (
	"slices"

	"github.com/termwise/termwise/diag"
)

// Untyped is a [Source] of text, which works out the kind of a column from its
// cells. What the column is used for matters to that: 3+ among 0, 1 and 2 is a
// fault in a column of numbers, but one more level in a column of labels.
type Untyped interface {
	// LabelKinds returns a copy of want in which each field that labels names
	// has its kind: the one that its cells suggest, or KindText where they
	// would be refused. A field whose kind is known keeps it.
	//
	// It is told of every column that the next pass will want, so that it can
	// read them all at once.
	LabelKinds(want []Field, labels []string) ([]Field, error)
}

// ReadOptions are the options that a reader was given, in a form that can be
// saved: the values of each, under its name. A design keeps those of its data,
// so that new data can be read in the same way. Only the reader interprets them.
type ReadOptions map[string][]string

// Clone returns a copy that shares no memory with o. It is nil if o is empty.
func (o ReadOptions) Clone() ReadOptions {
	if len(o) == 0 {
		return nil
	}
	clone := make(ReadOptions, len(o))
	for name, values := range o {
		clone[name] = slices.Clone(values)
	}
	return clone
}

// Parsed is a [Source] or [Table] that can tell how it was read from a file.
type Parsed interface {
	// ReadOptions returns the options that the reader was given.
	ReadOptions() ReadOptions
	// Warnings returns the reader's guesses so far that might be wrong.
	Warnings() []diag.Warning
}

// ReadOptionsOf returns the options of src if it is [Parsed], and otherwise nil.
func ReadOptionsOf(src Source) ReadOptions {
	if parsed, ok := As[Parsed](src); ok {
		return parsed.ReadOptions()
	}
	return nil
}

// Steady is a [Source] that can promise the same rows on every pass. The stages
// compare the values of any other source from pass to pass, which takes time.
//
// A wrapper might alter the rows, so Unwrap does not pass this promise on.
type Steady interface {
	// IsSteady reports whether every pass either gives the same rows as the
	// others or ends in an error that wraps [diag.ErrChanged].
	IsSteady() bool
}

// ReadOptions returns the options of the [Parsed] table or source that f was
// made from, by [FromTable] or [Collect].
func (f *Frame) ReadOptions() ReadOptions {
	if f == nil {
		return nil
	}
	return f.readOptions.Clone()
}

// Warnings returns the warnings of the [Parsed] table or source that f was made
// from, by [FromTable] or [Collect].
func (f *Frame) Warnings() []diag.Warning {
	if f == nil {
		return nil
	}
	return slices.Clone(f.warnings)
}

// noteReading keeps how f was read. It is for a frame that is not yet shared.
func (f *Frame) noteReading(parsed Parsed) {
	f.readOptions = parsed.ReadOptions().Clone()
	f.warnings = slices.Clone(parsed.Warnings())
}
