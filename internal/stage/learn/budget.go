package learn

import (
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// contrastBudget counts the cells of a schema's contrast matrices, since many
// that are each within the limit could still fill the memory. Two cells a level
// are free: dummy and effects coding need no more, and the levels cost as much.
type contrastBudget struct{ cells int }

// spend counts the contrast matrix of t, if it has one, and fails once the budget is spent.
func (b *contrastBudget) spend(t term.Concrete) error {
	categorical, ok := t.(term.CategoricalTerm)
	if !ok {
		return nil
	}
	levels, _ := categorical.Contrast().Dims()
	cells := 0
	for i := range levels {
		categorical.Contrast().DoRowNonZero(i, func(int, int, float64) { cells++ })
	}
	b.cells += max(0, cells-2*levels)
	if b.cells <= limits.ContrastCells {
		return nil
	}
	return eval.Blame(t.Source(), t, &limits.Error{
		What:   "non-zero cells in all the contrast matrices",
		Limit:  limits.ContrastCells,
		Remedy: "code the factors that have many levels by dummy or effects coding",
	})
}
