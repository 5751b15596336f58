// Package relevel moves a level to the front of a factor, as R's relevel does.
package relevel

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
)

// Apply returns the levels with each reference moved to the front in turn.
//
// As in R, a text names a level of any kind, and an integer is a position
// counted from 1. An integer that is a level and no position is that level. One
// that is a level, and the position of another, is an error.
func Apply(levels, references []frame.Value) ([]frame.Value, error) {
	for _, reference := range references {
		i, err := find(levels, reference)
		if err != nil {
			return nil, err
		}
		levels = slices.Concat(levels[i:i+1], levels[:i], levels[i+1:])
	}
	return levels, nil
}

func find(levels []frame.Value, reference frame.Value) (int, error) {
	named := slices.IndexFunc(levels, func(level frame.Value) bool { return names(reference, level) })
	position, whole := reference.Int()
	isPosition := whole && 1 <= position && position <= int64(len(levels))
	switch {
	case isPosition && named >= 0 && named != int(position)-1:
		return 0, fmt.Errorf("ref=%v could be the level %v, or the level in that position, %s; put the level in quotes",
			reference, levels[named], spell.Value(levels[position-1]))
	case isPosition:
		return int(position) - 1, nil
	case named >= 0:
		return named, nil
	}
	known := make([]string, len(levels))
	for i, level := range levels {
		known[i] = level.String()
	}
	return 0, diag.Unknown("level", reference.String(), known)
}

// names reports whether a reference is a level, or spells it.
func names(reference, level frame.Value) bool {
	switch {
	case reference.Kind() != frame.KindText:
		return reference.Equal(level) || reference.String() == level.String()
	case level.Kind() == frame.KindBool:
		return strings.EqualFold(reference.String(), level.String())
	case level.Kind() == frame.KindFloat:
		number, err := strconv.ParseFloat(reference.String(), 64)
		return err == nil && number == level.Float()
	}
	return reference.String() == level.String()
}
