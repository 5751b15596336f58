// Package moments accumulates the mean, spread and range of numbers, in parts
// that merge.
package moments

import (
	"math"
	"slices"
)

// Moments summarizes some numbers. The zero value summarizes none.
type Moments struct {
	Count    float64
	Mean     float64
	Squares  float64 // sum of squared deviations from the mean
	Min, Max float64
}

// Add takes in the values that are not NaN.
func (m *Moments) Add(values []float64) {
	if len(values) == 0 {
		return
	}
	part := summarize(values)
	if math.IsNaN(part.Mean) {
		var room [1024]float64
		for block := range slices.Chunk(values, len(room)) {
			if present := slices.DeleteFunc(append(room[:0], block...), math.IsNaN); len(present) > 0 {
				m.Merge(summarize(present))
			}
		}
		return
	}
	m.Merge(part)
}

// summarize sums deviations from the first value. Since that is one of the
// values, what cancels afterwards is at most their number times what is left.
// Its two sums of each kind let the processor overlap the additions.
func summarize(values []float64) Moments {
	origin, low, high := values[0], values[0], values[0]
	var sum0, sum1, squares0, squares1 float64
	for i := len(values) % 2; i+1 < len(values); i += 2 {
		a, b := values[i], values[i+1]
		if a < low || a > high || b < low || b > high {
			low, high = min(low, a, b), max(high, a, b)
		}
		a, b = a-origin, b-origin
		sum0, sum1, squares0, squares1 = sum0+a, sum1+b, squares0+a*a, squares1+b*b
	}
	count, sum := float64(len(values)), sum0+sum1
	return Moments{count, origin + sum/count, max(0, squares0+squares1-sum/count*sum), low, high}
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
