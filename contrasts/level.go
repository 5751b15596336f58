package contrasts

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
)

// Level picks one level of a factor. The zero Level is the first.
type Level struct {
	value    frame.Value
	byValue  bool
	position int
}

// ByValue picks the level equal to v.
func ByValue(v frame.Value) Level { return Level{value: v, byValue: true} }

// ByPosition picks level i, counted from 0, or from the end if i is negative.
func ByPosition(i int) Level { return Level{position: i} }

// index returns the position of l among the levels.
func (l Level) index(levels []frame.Value) (int, error) {
	count := len(levels)
	switch {
	case count == 0:
		return 0, errNoLevels
	case l.byValue:
		return indexOf(l.value, levels)
	case l.position < -count || l.position >= count:
		return 0, fmt.Errorf("there is no level at position %d: the factor has %d levels", l.position, count)
	case l.position < 0:
		return count + l.position, nil
	}
	return l.position, nil
}

func indexOf(value frame.Value, levels []frame.Value) (int, error) {
	if i := slices.IndexFunc(levels, value.Equal); i >= 0 {
		return i, nil
	}
	names := make([]string, len(levels))
	for i, level := range levels {
		names[i] = level.String()
	}
	if slices.Contains(names, value.String()) {
		return 0, fmt.Errorf("the level %s is %v, but the factor's levels are %v", spell.Value(value), value.Kind(), levels[0].Kind())
	}
	return 0, diag.Unknown("level", value.String(), names)
}

// spellCall returns a call of the named coding on l, or the bare name if l is its default.
func (l Level) spellCall(name string, byDefault Level) string {
	switch {
	case l == byDefault:
		return name
	case l.byValue:
		return name + "(" + spell.Value(l.value) + ")"
	}
	return fmt.Sprintf("%s(position=%d)", name, l.position)
}
