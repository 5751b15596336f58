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
	if !math.IsNaN(part.Mean) {
		m.Merge(part)
		return
	}
	var room [1024]float64
	for block := range slices.Chunk(values, len(room)) {
		present := slices.DeleteFunc(append(room[:0], block...), math.IsNaN)
		if len(present) > 0 {
			m.Merge(summarize(present))
		}
	}
}

// summarize is the shifted-data algorithm: it sums deviations from the first
// value. Since that is one of the values, what cancels afterwards is at most
// their number times what is left.
func summarize(values []float64) Moments {
	origin := values[0]
	d := sumDeviations(values, origin)
	count := float64(len(values))
	return Moments{
		Count:   count,
		Mean:    origin + d.sum/count,
		Squares: max(0, d.squares-d.sum/count*d.sum),
		Min:     d.low,
		Max:     d.high,
	}
}

// deviations describes some values about an origin. The range includes the origin.
type deviations struct{ sum, squares, low, high float64 }

func sumDeviationsGo(values []float64, origin float64) deviations {
	low, high := origin, origin
	// Two sums of each kind let the processor overlap the additions.
	var sum0, sum1, squares0, squares1 float64
	for i := 0; i < len(values); i += 2 {
		a, b := values[i], origin
		if i+1 < len(values) {
			b = values[i+1]
		}
		if a < low || a > high || b < low || b > high {
			low = min(low, a, b)
			high = max(high, a, b)
		}
		a -= origin
		b -= origin
		sum0 += a
		sum1 += b
		squares0 += a * a
		squares1 += b * b
	}
	return deviations{sum: sum0 + sum1, squares: squares0 + squares1, low: low, high: high}
}

// Merge takes in the numbers that other summarizes, by the pairwise update of
// Chan, Golub and LeVeque.
func (m *Moments) Merge(other Moments) {
	switch {
	case other.Count == 0:
	case m.Count == 0:
		*m = other
	default:
		count := m.Count + other.Count
		gap := other.Mean - m.Mean
		m.Squares += other.Squares + gap*gap*(m.Count*other.Count/count)
		m.Mean += gap * (other.Count / count)
		m.Count = count
		m.Min = min(m.Min, other.Min)
		m.Max = max(m.Max, other.Max)
	}
}

// Variance returns the sum of squares over Count - ddof, or NaN if that is not positive.
func (m Moments) Variance(ddof float64) float64 {
	if m.Count <= ddof {
		return math.NaN()
	}
	return m.Squares / (m.Count - ddof)
}
