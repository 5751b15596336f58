package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/qr"
)

// search is the progress of iteratively reweighted least squares. A pass tries
// the coefficients From + Step. If they are worse, the step is halved.
type search struct {
	From, Step []float64
	Halvings   int
	Accepted   bool // whether From has been tried, and Result describes it

	Tolerance float64
	Scale     []float64 // of each coefficient, below which its change is not relative
	Floor     float64   // the relative change that rounding alone makes in a step

	// Weighted norms, on the scale of the link.
	Response  float64 // of the first working response
	Residuals float64 // at From
	Noise     float64 // of the rounding in the linear predictor at From
	Move      float64 // of what Step does to the linear predictor

	Weight            float64 // the sum of the prior weights
	Deviance, Pearson float64 // at From
}

func (s *search) trial() []float64 { return floats.AddTo(make([]float64, len(s.From)), s.From, s.Step) }

// accept moves to coef, whose working residuals have the given solution and sum of squares.
func (s *search) accept(coef, step []float64, solution *qr.Solution, squares float64) {
	s.From, s.Step, s.Halvings, s.Accepted = coef, step, 0, true
	s.Residuals, s.Noise, s.Move = math.Sqrt(squares), 1e-15*solution.Size(coef), floats.Norm(solution.Effects, 2)
}

func (s *search) halve() {
	floats.Scale(0.5, s.Step)
	s.Move /= 2
}

// slight returns a move of the linear predictor that is within the tolerance.
func (s *search) slight() float64 { return 10*s.Tolerance*(s.Residuals+s.Response) + s.Noise }

// negligible reports whether the step is within the tolerance. Nearly collinear
// columns have huge coefficients, beside which a step can look small and still
// move the fitted values a long way, so both are tested.
func (s *search) negligible() bool {
	for j, change := range s.Step {
		if !(math.Abs(change) <= max(s.Tolerance, s.Floor)*(math.Abs(s.From[j])+s.Scale[j])) {
			return false
		}
	}
	return s.Move <= s.slight()+s.Floor*s.Residuals
}

// worsens reports whether a step's rise in deviance is more than rounding.
func (s *search) worsens(before, after float64) bool {
	return s.Accepted && after-before > 1e-9*before+s.Noise*(2*s.Residuals+s.Noise) && s.Move > 100*s.slight()
}
