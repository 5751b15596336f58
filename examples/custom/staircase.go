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
	var names []string
	for _, level := range levels[1:] {
		names = append(names, "≥"+level.String())
	}
	rows := make([][]float64, len(levels))
	for i := range rows {
		rows[i] = make([]float64, len(names))
		for j := range i { // the steps up to level i
			rows[i][j] = 1
		}
	}
	return contrasts.Explicit{Rows: rows, Labels: contrasts.Labels(names...)}.Contrast(levels)
}
