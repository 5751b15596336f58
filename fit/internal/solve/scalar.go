package solve

import "math"

// scalarSearch seeks the maximum of a function of one number, by Newton's
// method inside a bracket that it bisects whenever a step would leave it.
type scalarSearch struct {
	At        float64 // the point to evaluate next
	Low, High float64 // the bracket
	Reach     float64 // the longest step, unless the last was over half as long

	LastStep   float64
	LastNewton float64 // what Newton's method proposed for it
}

func newScalarSearch(at, reach float64) scalarSearch {
	return scalarSearch{At: at, Low: math.Inf(-1), High: math.Inf(1), Reach: reach}
}

// next takes in the derivative at At and minus the second derivative, and moves on.
func (s scalarSearch) next(slope, curvature float64) scalarSearch {
	if slope > 0 {
		s.Low = s.At
	} else {
		s.High = s.At
	}
	newton := math.Inf(1)
	if curvature > 0 {
		newton = math.Abs(slope) / curvature
	}
	size := newton
	if slope*s.LastStep > 0 && newton >= 0.75*s.LastNewton {
		// Along an exponential Newton's steps are all alike, so double them.
		size = max(size, 2*math.Abs(s.LastStep))
	}
	size = min(size, max(s.Reach, 2*math.Abs(s.LastStep)))

	target := s.At + math.Copysign(size, slope)
	if slope > 0 && target >= s.High || slope < 0 && target <= s.Low {
		target = (s.Low + s.High) / 2
	}
	s.LastNewton = newton
	s.LastStep = target - s.At
	s.At = target
	return s
}

// retreat takes in that At is out of range, and goes back half of the last step.
func (s scalarSearch) retreat() scalarSearch {
	if s.LastStep > 0 {
		s.High = s.At
	} else {
		s.Low = s.At
	}
	s.LastStep /= 2
	s.At -= s.LastStep
	return s
}
