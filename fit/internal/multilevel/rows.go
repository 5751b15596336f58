package multilevel

import (
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
)

// Problem is the size of a mixed model, and how hard to try.
type Problem struct {
	Columns   int // of X
	Groupings []Shape
	MaxSteps  int // of one search; 0 is the default
}

// Rows is some rows of a problem. All its numbers are finite.
type Rows struct {
	X      dense.Matrix
	Y      []float64
	Random []RandomRows // one for each grouping

	// Each of these may be nil.
	Offset  []float64
	Weights []float64 // of precision, times the trials
	Counts  []float64 // how many times each row was observed
	Trials  []float64
}

// RandomRows is a grouping's part of some rows.
type RandomRows struct {
	Codes []int32      // the group of each row
	Z     dense.Matrix // the columns that have an effect for each group
}

// totalWeights returns the weights times the counts, in the memory of dst.
func (r Rows) totalWeights(dst []float64) []float64 {
	dst = slices.Grow(dst[:0], len(r.Y))[:len(r.Y)]
	for i := range dst {
		dst[i] = valueOrOne(r.Weights, i) * valueOrOne(r.Counts, i)
	}
	return dst
}

func valueOrOne(values []float64, i int) float64 {
	if values == nil {
		return 1
	}
	return values[i]
}

// lessOffset returns the response less the offset, in the memory of dst.
func (r Rows) lessOffset(dst []float64) []float64 {
	dst = append(dst[:0], r.Y...)
	for i, offset := range r.Offset {
		dst[i] -= offset
	}
	return dst
}

// observations counts the rows. As in R, a row with no weight is not an observation.
func (r Rows) observations() (count float64) {
	if r.Weights == nil && r.Counts == nil {
		return float64(len(r.Y))
	}
	for i := range r.Y {
		if valueOrOne(r.Weights, i) > 0 {
			count += valueOrOne(r.Counts, i)
		}
	}
	return count
}
