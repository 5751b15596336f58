package multilevel

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/limits"
)

var errNoWeight = fmt.Errorf("%w: every row has a missing value or no weight", diag.ErrNoRows)

// GroupingError is a fault of one block of a grouping.
type GroupingError struct {
	Place
	Err error
}

// Error returns the message of Err.
func (e *GroupingError) Error() string { return e.Err.Error() }

// errTooLarge is the error for random effects that do not fit in memory.
func errTooLarge() error {
	return &limits.Error{
		What:   "cells in the Cholesky factor of the random effects",
		Limit:  limits.CholeskyCells,
		Remedy: "use fewer crossed groups or fewer columns, or fit the groups as fixed effects, with fe() and package absorb",
	}
}

// check refuses a grouping with one group or no column left, and groups too many to hold.
func (w whitening) check() error {
	for k, shape := range w.Shapes {
		if w.observedGroups(k) < 2 {
			return &GroupingError{Place: Place{Grouping: k}, Err: errOneObservedGroup}
		}
		if shape.Width() == 0 {
			return &GroupingError{Place: Place{Grouping: k}, Err: errors.New("its columns are zero in every row")}
		}
	}
	// A pass and the search hold a few stacks each.
	if w.groupCells(6) > limits.CholeskyCells {
		return errTooLarge()
	}
	return nil
}

// groupCells counts the cells of each group's own cross-products, and of so many
// stacks with a column for each of [X y].
func (w whitening) groupCells(stacks int) (cells float64) {
	for _, shape := range w.Shapes {
		width := shape.Width()
		cells += float64(shape.Groups*width) * float64(width+stacks*(len(w.Fixed.Kept)+1))
	}
	return cells
}

// checkPairs refuses pairs of groups that alone would make too large a factor.
func checkPairs(crossings []*crossing) error {
	// A pair also takes room in the index, the graph and the factor's pattern.
	const overhead = 8
	cells := 0
	for _, c := range crossings {
		cells += len(c.Values) + overhead*len(c.Pairs)
	}
	if cells > limits.CholeskyCells {
		return errTooLarge()
	}
	return nil
}
