package fit

import (
	"math"

	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/internal/text/display"
)

// NullDeviance returns the deviance of the model that has only the offset and
// the intercept, or whichever of them this one has, as R defines it. It is NaN
// if that model has no means in range, and for a GLM saved in format version 1.
func (r *Regression) NullDeviance() float64 {
	switch {
	case r.IsLeastSquares() && r.hasIntercept():
		return r.triangle().Solve([]int{0}).RSS
	case r.IsLeastSquares():
		return r.triangle().Solve(nil).RSS
	case r.result.NullDeviance == nil:
		return math.NaN()
	}
	return float64(*r.result.NullDeviance)
}

// Theta returns the theta of a [NegativeBinomial] fit, whether it was given or
// estimated, and NaN for any other family.
func (r *Regression) Theta() float64 {
	if !isType[NegativeBinomial](r.family) {
		return math.NaN()
	}
	return glm.Parameter(r.family)
}

// hasFamilyOf reports whether two fits have one family, with the same power or
// theta unless both estimate it.
func (r *Regression) hasFamilyOf(other *Regression) bool {
	a, b := &r.result, &other.result
	sameParameter := a.EstimatedTheta == b.EstimatedTheta && (a.EstimatedTheta || a.Parameter == b.Parameter)
	return a.Family == b.Family && a.CustomFamily.Matches(b.CustomFamily) && sameParameter
}

// parameterRows returns the row of a summary for the family's power or theta, if it has one.
func (r *Regression) parameterRows() [][]string {
	value := display.NumberOrNA(r.result.Parameter)
	switch {
	case isType[Tweedie](r.family):
		return [][]string{{"Power", value}}
	case r.result.EstimatedTheta:
		return [][]string{{"Theta", value + " (estimated)"}}
	case isType[NegativeBinomial](r.family):
		return [][]string{{"Theta", value + " (given)"}}
	}
	return nil
}
