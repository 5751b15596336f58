package multilevel

import (
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
)

// Problem is the size of a mixed model, and how hard to try.
type Problem struct {
	Columns   int // of X
	Groupings []Shape
	MaxRounds int // of one search; 0 is the default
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
	if r.Weights == nil {
		for i := range dst {
			dst[i] = 1
		}
	}
	copy(dst, r.Weights)
	for i, count := range r.Counts {
		dst[i] *= count
	}
	return dst
}

// Weight returns the weight of row i.
func (r Rows) Weight(i int) float64 { return valueOrOne(r.Weights, i) }

// Count returns the count of row i.
func (r Rows) Count(i int) float64 { return valueOrOne(r.Counts, i) }

// HasUnseenGroup reports whether some code is a mark, and not that of a group.
func (r Rows) HasUnseenGroup() bool {
	return slices.ContainsFunc(r.Random, func(random RandomRows) bool {
		return len(random.Codes) > 0 && slices.Min(random.Codes) < 0
	})
}

// LinearPredictor returns the offset plus Xβ plus Zb, in the memory of dst.
func LinearPredictor(dst []float64, rows Rows, coef []float64, groupings []Grouping) []float64 {
	dst = reshaped(column(dst), len(rows.Y), 1).Data
	dense.MulVec(dst, rows.X, coef)
	for i, offset := range rows.Offset {
		dst[i] += offset
	}
	for k, g := range groupings {
		z := rows.Random[k].Z
		for i, code := range rows.Random[k].Codes {
			dst[i] += dot(z.Row(i), g.Modes[int(code)*z.Cols:])
		}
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
		if r.Weight(i) > 0 {
			count += r.Count(i)
		}
	}
	return count
}
