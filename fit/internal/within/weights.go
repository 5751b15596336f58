package within

import (
	"math"

	"github.com/termwise/termwise/fit/internal/dense"
)

// refresh works out what depends on the weights, if they have changed.
//
// A leading group's whitener makes its columns orthonormal under the weights. The
// group then takes ccᵀ from S for each such column, where c has its weighted
// cross-products with the columns of the reduced system.
func (s *System) refresh() {
	if s.isFresh {
		return
	}
	s.isFresh = true
	width := s.lead.Width
	clear(sized(&s.whiteners, s.lead.Groups*width*width))
	squares := make([][]float64, len(s.shares))
	explained := make([][]float64, len(s.shares))
	s.eachShare(func(k int, part *share) {
		squares[k] = make([]float64, s.size)
		explained[k] = make([]float64, s.size)
		sums := make([]float64, s.size)
		floor := make([]float64, width)
		var whitened []float64
		for g := part.first; g < part.end; g++ {
			s.whiten(g, floor)
			for j := range width {
				s.addExplained(explained[k], sums, s.whitened(&whitened, g, j), g)
			}
		}
		s.addSquares(squares[k], int(s.rows.Starts[part.first]), int(s.rows.Starts[part.end]))
	})

	// The diagonal is zero for a group that the leading ones determine.
	const leastShare = 1e-8
	s.squares = make([]float64, s.size)
	s.diagonal = make([]float64, s.size)
	for i := range s.size {
		for k := range s.shares {
			s.squares[i] += squares[k][i]
			s.diagonal[i] += squares[k][i] - explained[k][i]
		}
		s.diagonal[i] = max(s.diagonal[i], leastShare*s.squares[i])
	}
	for _, b := range s.blocks {
		b.stale = true
	}
}

// addExplained adds the squares of the cross-products with a whitened column of
// leading group g. sums is workspace, which is zero before and after.
func (s *System) addExplained(explained, sums, whitened []float64, g int) {
	top, bottom := s.rows.group(g)
	for k := range s.reduced {
		c := &s.reduced[k]
		codes, values := c.codes[top:bottom], span(c.values, top, bottom)
		sums, explained := sums[c.start:], explained[c.start:]
		for i, code := range codes {
			sums[code] += whitened[i] * at(values, i)
		}
		for _, code := range codes { // a repeated group adds zero
			explained[code] += sums[code] * sums[code]
			sums[code] = 0
		}
	}
}

func (s *System) addSquares(squares []float64, top, bottom int) {
	weights := span(s.rows.Weights, top, bottom)
	for _, c := range s.reduced {
		sums, values := squares[c.start:], span(c.values, top, bottom)
		for i, code := range c.codes[top:bottom] {
			v := at(values, i)
			sums[code] += at(weights, i) * v * v
		}
	}
}

// leadValues returns the values of the leading factor's columns.
func (s *System) leadValues() [][]float64 {
	return s.rows.Values[s.shape.FirstColumn(s.rows.Lead):][:s.lead.Width]
}

func (s *System) whitener(g int) dense.Matrix {
	width := s.lead.Width
	return dense.Matrix{Rows: width, Cols: width, Stride: width, Data: s.whiteners[g*width*width:][:width*width]}
}

// whiten sets the whitener of a leading group. floor is workspace.
func (s *System) whiten(g int, floor []float64) {
	const rounding = 1e-14
	top, bottom := s.rows.group(g)
	values, weights := s.leadValues(), s.rows.Weights
	gram := s.whitener(g)
	for j, x := range values {
		for k, y := range values[:j+1] {
			sum := 0.0
			for i := top; i < bottom; i++ {
				sum += at(weights, i) * at(x, i) * at(y, i)
			}
			gram.Data[j*gram.Stride+k] = sum
		}
		floor[j] = rounding * gram.Data[j*gram.Stride+j]
	}
	switch {
	case len(values) > 1:
		dense.CholeskyInOrder(gram, floor)
		dense.InvertTriangle(gram)
	case gram.Data[0] > 0:
		gram.Data[0] = 1 / math.Sqrt(gram.Data[0])
	}
}

// whitened returns whitened column j of leading group g times the weights, in a buffer.
func (s *System) whitened(buffer *[]float64, g, j int) []float64 {
	top, bottom := s.rows.group(g)
	column, weights := sized(buffer, bottom-top), span(s.rows.Weights, top, bottom)
	clear(column)
	for k, values := range s.leadValues()[:j+1] {
		multiple := s.whiteners[(g*s.lead.Width+j)*s.lead.Width+k]
		for i := range column {
			column[i] += multiple * at(values, top+i) * at(weights, i)
		}
	}
	return column
}
