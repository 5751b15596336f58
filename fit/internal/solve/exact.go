package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/qr"
)

// A fit is exact if its residuals are no larger than rounding could have made
// them. Its standard errors are then noise, and so would any test be.
const (
	// exactShare is the share of the size of the fitted values, before any
	// cancellation, that counts as rounding. Data written with 15 digits is within it.
	exactShare = 1e-14

	// nearlyExactShare is the same for residuals that only an iteration or a
	// single factorization vouches for.
	nearlyExactShare = 1e-12
)

// isRounding reports whether a sum of squared residuals is within a share of a size.
func isRounding(squares, share, size float64) bool {
	return math.Sqrt(squares) <= share*size && !notFinite(size)
}

// isExactGLM reports whether Pearson's statistic is only rounding.
func (s *Solver) isExactGLM(solution *qr.Solution, pearson float64) bool {
	coef := slices.Clone(s.state.Result.Coef)
	// With a link such as the logarithm, a linear predictor of 0 is as uncertain as one of 1.
	if atZero := glm.Mean(s.config.Link, 0); atZero != 0 && !notFinite(atZero) && s.hasIntercept() {
		coef[0] = math.Abs(coef[0]) + 1
	}
	return isRounding(pearson, nearlyExactShare, solution.Size(coef))
}

// warnOfExactFit says nothing if there are no residual degrees of freedom, which has a warning of its own.
func (s *Solver) warnOfExactFit() {
	if s.state.Result.Observations > float64(len(s.state.Kept)) {
		s.warn(diag.ExactFit, "the fit of %q is exact: its residuals are only rounding, so it has no tests, and its standard errors mean nothing",
			s.config.Design.Response().Names()[0])
	}
}

// residualSums tells whether a fit whose dispersion is fixed is exact, which
// matters only if its residuals make a sandwich.
type residualSums struct{ Pearson, Weight float64 }

func (r *residualSums) add(rows *glm.Rows) {
	r.Pearson += rows.Pearson()
	r.Weight += floats.Sum(rows.Expected)
}

func (r *residualSums) merge(other residualSums) {
	r.Pearson += other.Pearson
	r.Weight += other.Weight
}

func (r *residualSums) conclude(s *Solver) {
	if s.config.Family.FixedDispersion() && s.state.Result.Converged && isRounding(r.Pearson, nearlyExactShare, math.Sqrt(r.Weight)) {
		s.warnOfExactFit()
	}
}
