package solve

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/qr"
)

// The phases reach the design matrix X of a batch only through this file.

// MulVec sets dst to X·coef.
func (b *Batch) MulVec(dst, coef []float64) { b.Matrix.MulVec(dst, coef) }

// AddTransposed adds Xᵀv to dst.
func (b *Batch) AddTransposed(dst, v []float64) { b.Matrix.AddTransposed(dst, v) }

// squares gathers the sums of squares and products of weighted rows of X and a response.
type squares struct{ Sums *cross.Squares }

// newSquares returns the squares of no rows. If columns is one more than the
// design has, the last is a constant.
func (s *Solver) newSquares(columns int) *squares {
	plan := cross.Plan{Width: columns, Intercept: s.hasIntercept(), Dense: !s.route.sparse, OnlyQR: s.state.OnlyQR}
	if !glm.IsLeastSquares(s.config.Family, s.config.Link) {
		// Stopping the search leaves an error in the weights that is far larger.
		plan.Tolerance = min(s.config.Tolerance, defaultTolerance) / 1000
	}
	return &squares{cross.NewSquares(plan)}
}

// add takes in the rows of a batch with the response y, each multiplied by its
// scale. A nil y is all zeros, and a nil scale all ones.
func (q *squares) add(b *Batch, y, scale []float64) { q.Sums.Add(b.Matrix, y, scale) }

func (q *squares) merge(other *squares) { q.Sums.Merge(other.Sums) }

// errNeedsQR makes [Solver.Advance] repeat a pass without cross-products.
var errNeedsQR = errors.New("the cross-products cannot keep the digits")

// factor returns the factor R of all the rows. It may be called once, and a
// tally must do so before it changes the solver, since the pass may be repeated.
func (q *squares) factor() (*qr.Triangle, error) {
	triangle, ok := q.Sums.Triangle()
	if !ok {
		return nil, errNeedsQR
	}
	return triangle, nil
}

// solved is the last triangle that was solved, and its solution.
type solved struct {
	triangle *qr.Triangle
	solution *qr.Solution
}

// solve is triangle.Solve, which does not do the work again if a later phase
// asks for the columns that were kept. Only a tally's finish may call it.
func (s *Solver) solve(triangle *qr.Triangle, columns []int) *qr.Solution {
	if s.last.triangle != triangle || !slices.Equal(s.last.solution.Kept, columns) {
		s.last = solved{triangle: triangle, solution: triangle.Solve(columns)}
	}
	return s.last.solution
}
