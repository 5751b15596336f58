package contrasts

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
)

// Listed is a coding with its own list of levels, which stands in for those
// found in the data. It suits a coding whose rows assume an order.
type Listed struct {
	Coding Coding // nil is [Dummy]
	Levels []frame.Value
}

// Name returns the name of the coding.
func (c Listed) Name() string { return Name(c.Coding) }

// Contrast implements [Coding], for the listed levels alone.
func (c Listed) Contrast(levels []frame.Value) (*Matrix, error) { return c.code(Reduced, levels) }

// FullContrast implements [FullRanker].
func (c Listed) FullContrast(levels []frame.Value) (*Matrix, error) { return c.code(Full, levels) }

// code gives the reduced or the full-rank form, once the levels are found to be those listed.
func (c Listed) code(form func(Coding, []frame.Value) (*Matrix, error), levels []frame.Value) (*Matrix, error) {
	if !slices.EqualFunc(levels, c.Levels, frame.Value.Equal) {
		return nil, fmt.Errorf("the coding is for the levels %.200s, not %.200s", spell.List(c.Levels, spell.Value), spell.List(levels, spell.Value))
	}
	return form(c.Coding, levels)
}
