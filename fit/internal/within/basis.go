package within

import (
	"math"
	"slices"
)

// Basis makes the columns of each group orthogonal, with a mean square of 1. A
// slope on the year is nearly collinear with its group's intercept, and the normal
// equations would square that condition.
//
// By the modified Gram-Schmidt method, column j of a factor becomes
//
//	uⱼ = (zⱼ - Σ mⱼₖuₖ)·scaleⱼ
//
// where the sum is over the factor's earlier columns.
type Basis struct {
	Slopes []Slope // for each column; that of an intercept is empty
}

// Slope is the change of one column, in each group.
type Slope struct {
	Multiples [][]float64 // mⱼₖ, for each earlier column of the factor
	Scales    []float64   // 0 where the earlier columns determine this one
	Spread    float64     // a typical difference between two of the column's values
}

// slopeTolerance is the share of a column's length below which what is left of it is only rounding.
const slopeTolerance = 1e-11

// NewBasis finds the basis for some rows, and changes their values to it.
func NewBasis(shape Shape, r *Rows) Basis {
	b := Basis{Slopes: make([]Slope, len(shape.Columns))}
	for j, c := range shape.Columns {
		if c.IsSlope && r.Len > 0 {
			earlier := r.Values[shape.FirstColumn(c.Factor):j]
			b.Slopes[j] = newSlope(r.Values[j], earlier, r.Codes[c.Factor], shape.Factors[c.Factor].Groups)
			b.Slopes[j].apply(r.Values[j], earlier, r.Codes[c.Factor])
		}
	}
	return b
}

func newSlope(values []float64, earlier [][]float64, codes []int32, groups int) Slope {
	// The column is scaled first, so that its squares neither overflow nor vanish.
	low, high := slices.Min(values), slices.Max(values)
	_, exponent := math.Frexp(max(-low, high))
	unit := math.Ldexp(1, exponent-1)
	rest := make([]float64, len(values))
	sizes := make([]float64, groups)
	for i, v := range values {
		rest[i] = v / unit
		sizes[codes[i]]++
	}
	meanProducts := func(x, y []float64) []float64 {
		means := make([]float64, groups)
		for i, code := range codes {
			means[code] += x[i] * at(y, i) / sizes[code]
		}
		return means
	}

	s := Slope{Spread: high - low}
	if s.Spread == 0 {
		s.Spread = unit
	}
	for range earlier {
		s.Multiples = append(s.Multiples, make([]float64, groups))
	}
	before := meanProducts(rest, rest)
	for range 2 { // the second round removes the rounding of the first
		for k, u := range earlier {
			multiples := meanProducts(rest, u)
			for i, code := range codes {
				rest[i] -= multiples[code] * at(u, i)
			}
			for g, multiple := range multiples {
				s.Multiples[k][g] += multiple * unit
			}
		}
	}
	s.Scales = meanProducts(rest, rest)
	for g, after := range s.Scales {
		s.Scales[g] = 0
		if after > slopeTolerance*slopeTolerance*before[g] {
			s.Scales[g] = 1 / (math.Sqrt(after) * unit)
		}
	}
	return s
}

func (s Slope) apply(values []float64, earlier [][]float64, codes []int32) {
	for k, u := range earlier {
		for i, code := range codes {
			values[i] -= s.Multiples[k][code] * at(u, i)
		}
	}
	for i, code := range codes {
		values[i] *= s.Scales[code]
	}
}

// Apply changes the values of some rows to the basis.
func (b Basis) Apply(shape Shape, r *Rows) {
	for j, slope := range b.Slopes {
		if c := shape.Columns[j]; c.IsSlope {
			slope.apply(r.Values[j], r.Values[shape.FirstColumn(c.Factor):j], r.Codes[c.Factor])
		}
	}
}

// Restore changes effects in the basis to those of the original columns. A slope
// that its group does not determine keeps its value, in units of the column's spread.
func (b Basis) Restore(shape Shape, effects []float64) {
	for j, slope := range slices.Backward(b.Slopes) {
		c := shape.Columns[j]
		for g, scale := range slope.Scales {
			if scale == 0 {
				scale = 1 / slope.Spread
			}
			effects[c.Start+g] *= scale
			for k, multiples := range slope.Multiples {
				earlier := shape.Columns[shape.FirstColumn(c.Factor)+k]
				effects[earlier.Start+g] -= effects[c.Start+g] * multiples[g]
			}
		}
	}
}
