package multilevel

import (
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/qr"
)

// survey is the QR factorization of the weighted columns of X, and of each
// grouping's columns taken over all of its groups together.
type survey struct {
	Fixed   *qr.Triangle
	Random  []*qr.Triangle
	Present presence

	shapes []Shape
	roots  []float64 // workspace
}

func newSurvey(p Problem) survey {
	s := survey{Fixed: qr.New(p.Columns), shapes: p.Groupings}
	for _, shape := range p.Groupings {
		s.Random = append(s.Random, qr.New(shape.Width()))
	}
	return s
}

func (s *survey) add(rows Rows, y, weights []float64) {
	s.roots = s.roots[:0]
	for _, weight := range weights {
		s.roots = append(s.roots, math.Sqrt(weight))
	}
	s.Present.add(rows, s.shapes)
	s.Fixed.Add(rows.X.Data, y, s.roots)
	for k, random := range rows.Random {
		s.Random[k].Add(random.Z.Data, y, s.roots)
	}
}

func (s *survey) merge(other survey) {
	s.Present.merge(other.Present)
	s.Fixed.Merge(other.Fixed)
	for k, triangle := range other.Random {
		s.Random[k].Merge(triangle)
	}
}

// basis changes columns into ones that are orthogonal, with a weighted mean
// square of 1. Aliased columns are left out.
type basis struct {
	// Matrix has a row for each column as given, and a column for each new one.
	// So it also turns coefficients of the new columns into those of the given ones.
	Matrix dense.Matrix
	Kept   []int
}

// extend adds the columns that a solution kept. Their basis is √n R⁻¹.
func (b *basis) extend(solution *qr.Solution, observations float64) {
	rank := len(solution.Kept)
	wider := dense.New(b.Matrix.Rows, b.Matrix.Cols+rank)
	wider.Slice(0, wider.Rows, 0, b.Matrix.Cols).CopyFrom(b.Matrix)
	inverse := solution.InverseR()
	for i, kept := range solution.Kept {
		for j := range rank {
			wider.Set(kept, b.Matrix.Cols+j, math.Sqrt(observations)*inverse[i*rank+j])
		}
	}
	b.Matrix = wider
	b.Kept = append(b.Kept, solution.Kept...)
}

// logDet returns the logarithm of the determinant of the kept rows, which are triangular.
func (b basis) logDet() (sum float64) {
	for j, kept := range b.Kept {
		sum += math.Log(math.Abs(b.Matrix.At(kept, j)))
	}
	return sum
}

// whitening is the bases of a problem's columns.
//
// The random columns of one block can be replaced by any that span the same space,
// since their covariance is free. Independent blocks are not mixed with each other.
type whitening struct {
	Fixed  basis
	Random []basis
	// Shapes has the blocks' widths less their aliased columns. Some may be 0.
	Shapes []Shape
	// Empty lists the groups of each grouping whose rows all have no weight.
	Empty [][]int
}

// whiten also returns the least squares solution for X.
func (s *survey) whiten(p Problem, observations float64) (whitening, *qr.Solution) {
	w := whitening{Fixed: basis{Matrix: dense.New(p.Columns, 0)}}
	solution := s.Fixed.Solve(indexes(0, p.Columns))
	w.Fixed.extend(solution, observations)
	for k, shape := range p.Groupings {
		b := basis{Matrix: dense.New(shape.Width(), 0)}
		reduced := Shape{Groups: shape.Groups}
		start := 0
		for _, width := range shape.Blocks {
			block := s.Random[k].Solve(indexes(start, start+width))
			b.extend(block, observations)
			reduced.Blocks = append(reduced.Blocks, len(block.Kept))
			start += width
		}
		w.Random = append(w.Random, b)
		w.Shapes = append(w.Shapes, reduced)
		w.Empty = append(w.Empty, s.Present.empty(k))
	}
	return w, solution
}

func indexes(start, end int) []int {
	list := make([]int, end-start)
	for i := range list {
		list[i] = start + i
	}
	return list
}

// random returns the groupings' rows in their bases, in the memory of dst.
func (w whitening) random(dst, random []RandomRows) []RandomRows {
	dst = slices.Grow(dst[:0], len(random))[:len(random)]
	for k, given := range random {
		dst[k].Codes = given.Codes
		dst[k].Z = reshaped(dst[k].Z, given.Z.Rows, w.Random[k].Matrix.Cols)
		setProduct(dst[k].Z, given.Z, w.Random[k].Matrix)
	}
	return dst
}
