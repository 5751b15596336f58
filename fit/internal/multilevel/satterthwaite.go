package multilevel

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
)

// Satterthwaite approximates the degrees of freedom of a linear function of β.
//
// The function's estimated variance v is itself uncertain, through σ and Λ. A scaled
// chi-square with the same mean and variance has 2v²/var(v) degrees of freedom.
// Given Λ, σ² is a chi-square with Residual degrees of freedom, and the delta
// method adds what comes from Λ:
//
//	1/dof = 1/Residual + Σ (dv/v)²/2
//
// The sum is over independent changes of Λ, each of one standard error.
type Satterthwaite struct {
	Residual float64 `json:"residual"`
	// Root has vectors whose outer products sum to the covariance of β.
	Root [][]float64 `json:"root"`
	// Changes has, for each change of Λ, the change in that covariance in the
	// coordinates of Root, row by row.
	Changes [][]float64 `json:"changes"`
}

// newSatterthwaite takes the Cholesky factor of the covariance at an optimum, and
// the same factor in the columns as they were given.
func newSatterthwaite(at optimum, factor dense.Matrix, root [][]float64, residual float64) *Satterthwaite {
	s := &Satterthwaite{Residual: residual, Root: root}
	model, ok := at.model()
	if !ok {
		return s
	}
	for _, deviation := range model.deviations() {
		change := dense.New(factor.Rows, factor.Cols)
		for i, distance := range deviation {
			vec.AddScaled(change.Data, distance, at.covarianceSlopes[i])
		}
		dense.Solve(factor, change)
		dense.SolveRight(change, factor.T())
		s.Changes = append(s.Changes, change.Data)
	}
	return s
}

// DOF returns the degrees of freedom of the function with these weights on β.
func (s *Satterthwaite) DOF(weights []float64) float64 {
	rank := len(s.Root)
	coordinates := make([]float64, rank)
	for i, vector := range s.Root {
		coordinates[i] = vec.Dot(vector, weights)
	}
	variance := vec.Dot(coordinates, coordinates)
	if variance == 0 {
		return s.Residual
	}
	inverse := 1 / s.Residual
	for _, change := range s.Changes {
		relative := 0.0
		for i, coordinate := range coordinates {
			if coordinate != 0 {
				relative += coordinate * vec.Dot(change[i*rank:(i+1)*rank], coordinates) / variance
			}
		}
		inverse += relative * relative / 2
	}
	return 1 / inverse
}

// Check reports sizes that do not suit a model with so many coefficients.
func (s *Satterthwaite) Check(coefficients int) error {
	rank := len(s.Root)
	if !(s.Residual > 0) ||
		slices.ContainsFunc(s.Root, func(vector []float64) bool { return len(vector) != coefficients }) ||
		slices.ContainsFunc(s.Changes, func(change []float64) bool { return len(change) != rank*rank }) {
		return errors.New("the degrees of freedom do not match the coefficients")
	}
	return nil
}
