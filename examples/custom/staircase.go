package main

import (
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
)

// staircase is a coding for ordered levels: column j is 1 from level j+1 on,
// so that each coefficient is one step up and the intercept is the first level.
type staircase struct{}

// String spells the coding as the environment does, for the names of terms built in Go.
func (staircase) String() string { return "Staircase" }

func (staircase) Contrast(levels []frame.Value) (*contrasts.Matrix, error) {
	var steps contrasts.Explicit
	steps.Rows = make([][]float64, len(levels))
	for j, level := range levels[1:] {
		steps.Labels = append(steps.Labels, contrasts.Labels("≥"+level.String())...)
		for i := range levels {
			steps.Rows[i] = append(steps.Rows[i], frame.Bool(i > j).Float())
		}
	}
	return steps.Contrast(levels)
}
