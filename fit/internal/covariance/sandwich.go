package covariance

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/dense"
)

// Sandwich returns a root of B·M·B, given roots of the bread B and the meat M
// for width coefficients. Its vectors are those of the meat, each times B.
func Sandwich(bread, meat [][]float64, width int) [][]float64 {
	half := byCoefficient(bread, width) // B is half·halfᵀ
	inner := dense.New(len(meat), len(bread))
	dense.AddProduct(inner, 1, byCoefficient(meat, width).T(), half)
	vectors := dense.New(len(meat), width)
	dense.AddProduct(vectors, 1, inner, half.T())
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
	for _, vector := range root {
		if floats.HasNaN(vector) || math.IsInf(floats.Norm(vector, math.Inf(1)), 0) {
			return false
		}
	}
	return true
}
