package solve

import "github.com/termwise/termwise/fit/internal/glm"

// Working returns the weight and the residual of a row in the linear problem
// that approximates a GLM at a linear predictor, and whether that is in range.
func Working(family glm.Family, link glm.Link, y, linear float64) (mean, weight, residual float64, ok bool) {
	mean, slope := link.Mean(linear)
	variance := family.Variance(mean)
	weight = slope / variance * slope
	residual = (y - mean) / slope
	return mean, weight, residual, variance > 0 && !notFinite(weight) && !notFinite(residual)
}
