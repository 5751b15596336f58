package learn

import (
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/tally/levelorder"
)

// levelSet is the levels found so far, and the order declared for them.
type levelSet struct {
	Levels []frame.Value // sorted and distinct
	Order  levelorder.Order
}

// add takes in distinct levels, and may reorder them.
func (s *levelSet) add(levels []frame.Value) {
	slices.SortFunc(levels, frame.Value.Compare)
	merged := make([]frame.Value, 0, len(s.Levels)+len(levels))
	for _, level := range s.Levels {
		for len(levels) > 0 && levels[0].Compare(level) <= 0 {
			if !levels[0].Equal(level) {
				merged = append(merged, levels[0])
			}
			levels = levels[1:]
		}
		merged = append(merged, level)
	}
	s.Levels = append(merged, levels...)
}

// declare notes the order that one chunk's column gives its levels.
func (s *levelSet) declare(column frame.Column) {
	_, levels := column.Codes()
	s.Order.Merge(levelorder.Order{Levels: levels, Conflict: column.Kind() != frame.KindFactor})
}

// sorted returns the levels in their final order and kind.
func (s *levelSet) sorted(kind frame.Kind) []frame.Value {
	levels := make([]frame.Value, 0, len(s.Levels))
	if s.Order.Conflict || s.Order.Levels == nil {
		for _, level := range s.Levels {
			levels = append(levels, eval.AsKind(level, kind))
		}
		return levels
	}
	for _, text := range s.Order.Levels {
		level := frame.Text(text)
		if len(s.Levels) == len(s.Order.Levels) || s.has(level) {
			levels = append(levels, level)
		}
	}
	return levels
}

func (s *levelSet) has(level frame.Value) bool {
	_, found := slices.BinarySearchFunc(s.Levels, level, frame.Value.Compare)
	return found
}
