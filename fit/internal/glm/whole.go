package glm

import "math"

// CountFractional returns how many rows of positive prior weight have a count or
// successes that should be whole, and are not. weights are as for
// [Model.LogLikelihood]. They and prior may be nil, for ones.
func CountFractional(family Family, y, prior, weights []float64) (n int) {
	var slack float64
	switch {
	case !HasLikelihood(family):
		return 0
	case HasTrials(family):
		slack = 1e-3 // for a proportion that was written with a few digits
	case HasCounts(family):
		weights = nil
	default:
		return 0
	}
	for i, count := range y {
		if weights != nil {
			count *= weights[i]
		}
		if math.Abs(count-math.RoundToEven(count)) > slack && (prior == nil || prior[i] > 0) {
			n++
		}
	}
	return n
}
