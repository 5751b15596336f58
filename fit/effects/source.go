package effects

import (
	"iter"
	"slices"

	"github.com/termwise/termwise/frame"
)

// changedSource is a source in which the values of one variable are changed.
type changedSource struct {
	frame.Source
	variable string
	change   func(frame.Value) frame.Value
}

// setTo returns data with a variable at one value. A missing value stays missing,
// so that the usable rows are the same for every value.
func setTo(data frame.Source, variable string, value frame.Value) frame.Source {
	return changedSource{data, variable, func(frame.Value) frame.Value { return value }}
}

// shiftedBy returns data with a number added to a variable.
func shiftedBy(data frame.Source, variable string, shift float64) frame.Source {
	return changedSource{data, variable, func(v frame.Value) frame.Value { return frame.Float(v.Float() + shift) }}
}

func (s changedSource) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		for chunk, err := range s.Source.Chunks(want) {
			if err != nil {
				yield(nil, err)
				return
			}
			// A value takes several words, so a long chunk is changed in parts.
			const most = 1 << 14
			for start := 0; start < chunk.Len(); start += most {
				changed, err := s.apply(chunk.Slice(start, min(start+most, chunk.Len())))
				if !yield(changed, err) || err != nil {
					return
				}
			}
		}
	}
}

func (s changedSource) apply(chunk *frame.Frame) (*frame.Frame, error) {
	columns := chunk.Columns()
	j := slices.IndexFunc(columns, func(c frame.Column) bool { return c.Name() == s.variable })
	if j < 0 {
		return chunk, nil
	}
	values := make([]frame.Value, chunk.Len())
	for i := range values {
		if v := columns[j].At(i); !v.IsMissing() {
			values[i] = s.change(v)
		}
	}
	columns[j] = frame.ColumnOf(s.variable, s.change(frame.Float(0)).Kind(), values)
	return frame.New(columns...)
}
