// Package moments accumulates the mean, spread and range of numbers, in parts
// that merge.
package moments

import "math"

// Moments summarizes some numbers. The zero value summarizes none.
type Moments struct {
	Count    float64
	Mean     float64
	Squares  float64 // sum of squared deviations from the mean
	Min, Max float64
}

// Add takes in the values that are not NaN.
func (m *Moments) Add(values []float64) {
	part := Moments{Min: math.Inf(1), Max: math.Inf(-1)}
	var sum float64
	count := 0
	for _, v := range values {
		if v == v {
			sum += v
			count++
		}
		// Not min and max, which would spread NaN and are slower.
		if v < part.Min {
			part.Min = v
		}
		if v > part.Max {
			part.Max = v
		}
	}
	if count == 0 {
		return
	}
	part.Count = float64(count)
	part.Mean = min(max(sum/part.Count, part.Min), part.Max) // so that a constant has no spread
	var drift float64
	for _, v := range values {
		if d := v - part.Mean; v == v {
			drift += d
			part.Squares += d * d
		}
	}
	if !math.IsNaN(drift) && !math.IsInf(drift, 0) {
		part.Mean += drift / part.Count
		part.Squares = max(0, part.Squares-drift*drift/part.Count)
	}
	m.Merge(part)
}

// Merge takes in the numbers that other summarizes.
func (m *Moments) Merge(other Moments) {
	switch {
	case other.Count == 0:
	case m.Count == 0:
		*m = other
	default:
		count, gap := m.Count+other.Count, other.Mean-m.Mean
		m.Squares += other.Squares + gap*gap*(m.Count*other.Count/count)
		m.Mean += gap * (other.Count / count)
		m.Count, m.Min, m.Max = count, min(m.Min, other.Min), max(m.Max, other.Max)
	}
}

// Variance returns the sum of squares over Count - ddof, or NaN if that is not positive.
func (m Moments) Variance(ddof float64) float64 {
	if m.Count <= ddof {
		return math.NaN()
	}
	return m.Squares / (m.Count - ddof)
}
