package covariance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/dense"
)

// band is some consecutive vectors of a root, as rows, without the columns at
// either end in which all are zero. Most roots are triangular, so products by
// bands skip most of the work.
type band struct {
	dense.Matrix
	first      int // the index of the first vector
	start, end int // the columns that it has
}

func bandsOf(root [][]float64, width int) []band {
	const height = 256
	var bands []band
	for first := 0; first < len(root); first += height {
		vectors := root[first:min(first+height, len(root))]
		b := band{first: first, start: width}
		for _, vector := range vectors {
			for j, v := range vector[:width] {
				if v != 0 {
					b.start = min(b.start, j)
					b.end = max(b.end, j+1)
				}
			}
		}
		if b.start >= b.end {
			continue
		}
		b.Matrix = dense.New(len(vectors), b.end-b.start)
		for c, vector := range vectors {
			copy(b.Row(c), vector[b.start:])
		}
		bands = append(bands, b)
	}
	return bands
}

// columns returns those from start up to end, which must be among the band's.
func (b band) columns(start, end int) dense.Matrix {
	return b.Slice(0, b.Rows, start-b.start, end-b.start)
}

// Matrix returns the covariance of width coefficients, in both triangles.
func Matrix(root [][]float64, width int) dense.Matrix {
	v := dense.New(width, width)
	for _, b := range bandsOf(root, width) {
		dense.AddSquare(v.Slice(b.start, b.end, b.start, b.end), 1, b.T())
	}
	v.Mirror()
	return v
}

// StdErrs returns the standard deviation of each of width coefficients, without overflow.
func StdErrs(root [][]float64, width int) []float64 {
	variances, squares := make([]float64, width), make([]float64, width)
	for _, vector := range root {
		floats.Add(variances, floats.MulTo(squares, vector, vector))
	}
	stdErrs, entries := make([]float64, width), make([]float64, len(root))
	for j, variance := range variances {
		if 1e-280 < variance && variance <= math.MaxFloat64 {
			stdErrs[j] = math.Sqrt(variance)
			continue
		}
		for c, vector := range root {
			entries[c] = vector[j]
		}
		stdErrs[j] = floats.Norm(entries, 2) // which scales them first
	}
	return stdErrs
}

// Sandwich returns a root of B·M·B, given roots of the bread B and the meat M
// for width coefficients. Its vectors are those of the meat, each times B: the
// sum of the bread's vectors, weighted by their inner products with it.
func Sandwich(bread, meat [][]float64, width int) [][]float64 {
	vectors := dense.New(len(meat), width)
	breadBands := bandsOf(bread, width)
	for _, m := range bandsOf(meat, width) {
		for _, b := range breadBands {
			start, end := max(m.start, b.start), min(m.end, b.end)
			if start >= end {
				continue
			}
			inner := dense.New(m.Rows, b.Rows)
			dense.AddProduct(inner, 1, m.columns(start, end), b.columns(start, end).T())
			dense.AddProduct(vectors.Slice(m.first, m.first+m.Rows, b.start, b.end), 1, inner, b.Matrix)
		}
	}
	return Vectors(vectors)
}

// Vectors returns views of the rows of m, which are a root of MᵀM.
func Vectors(m dense.Matrix) [][]float64 {
	root := make([][]float64, m.Rows)
	for c := range root {
		root[c] = m.Row(c)
	}
	return root
}

// IsFinite reports whether every entry of a root is.
func IsFinite(root [][]float64) bool {
	return !slices.ContainsFunc(root, func(vector []float64) bool {
		return !(floats.Norm(vector, 1) <= math.MaxFloat64)
	})
}
