package glm

import "math"

// Interval puts an interval for the linear predictor on the scale of the mean.
func Interval(link Link, center, lower, upper float64) (float64, float64) {
	a, b := limit(link, center, lower), limit(link, center, upper)
	return min(a, b), max(a, b)
}

// limit returns the mean at one end of an interval. A power link turns back or
// jumps at zero, so an interval that reaches across zero stops there.
func limit(link Link, center, end float64) float64 {
	if center*end < 0 {
		atZero, slope := link.Mean(math.Copysign(0, center))
		if slope == 0 || math.IsInf(slope, 0) {
			return atZero
		}
	}
	return Mean(link, end)
}
