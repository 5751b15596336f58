package multilevel

import (
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/vec"
)

// Result is a fitted mixed model, in the columns as they were given.
type Result struct {
	Coef []float64 // zero where aliased
	// Root has vectors whose outer products sum to the covariance of Coef.
	Root [][]float64
	// Triangle is the QR factor of the weighted X, from which to tell its aliases.
	Triangle *qr.Triangle

	Groupings     []Grouping
	Sigma         float64 // 1 for a generalized model
	LogLikelihood float64
	Observations  float64
	// Satterthwaite is nil for a generalized model.
	Satterthwaite *Satterthwaite

	// Undetermined lists the blocks whose covariance can change with no change in the likelihood.
	Undetermined []Place
	// Distorted lists the blocks of a binary response whose effects are so large that
	// Laplace's approximation is far from the likelihood.
	Distorted []Place

	Converged bool
	// Unbounded reports a likelihood with no maximum, which the caller has found.
	Unbounded bool
	// Imprecise reports residuals so small, beside the random effects, that
	// rounding error reaches the leading digits of the variances.
	Imprecise bool
}

// Place is a block of a grouping.
type Place struct{ Grouping, Block int }

// Grouping is what a fit found of the random effects of one grouping.
type Grouping struct {
	// Covariance is that of the effects of a group, row by row.
	Covariance []float64 `json:"covariance"`
	// Kept lists the columns that are not aliased with others of their block.
	Kept []int `json:"kept"`
	// Widths has the number of those in each block, and Ranks the rank of its covariance.
	Widths []int `json:"widths"`
	Ranks  []int `json:"ranks"`
	// Modes has the conditional modes of each group in turn, and ModeStdDevs their
	// conditional standard deviations.
	Modes       []float64 `json:"modes"`
	ModeStdDevs []float64 `json:"mode_sd"`
	// Empty lists in order the groups whose rows all have no weight.
	Empty []int `json:"empty,omitempty"`
}

// IsEmpty reports whether a group is among the empty ones.
func (g Grouping) IsEmpty(group int) bool {
	_, found := slices.BinarySearch(g.Empty, group)
	return found
}

// groupings describes the random effects at an optimum. The system must have been
// factored and inverted there, and modes is the stack u.
func (w whitening) groupings(s *system, modes dense.Matrix, sigma float64) []Grouping {
	var groupings []Grouping
	for k, shape := range w.Shapes {
		b := w.Random[k]
		given, width := b.Matrix.Rows, b.Matrix.Cols
		// This takes u to the effects of the columns as given.
		factor := product(given, width, b.Matrix, s.factors[k])
		g := Grouping{
			Covariance:  product(given, given, factor, factor.T()).Data,
			Kept:        b.Kept,
			Empty:       w.Empty[k],
			Widths:      shape.Blocks,
			Ranks:       ranks(shape, s.factors[k]),
			Modes:       make([]float64, shape.Groups*given),
			ModeStdDevs: make([]float64, shape.Groups*given),
		}
		vec.Scale(g.Covariance, sigma*sigma)

		half := dense.New(given, width)
		for group, at := range s.positions[k] {
			addProduct(g.Modes[group*given:], factor.Data, rowsAt(modes, at, width), given, width, 1)
			clear(half.Data)
			addProduct(half.Data, factor.Data, s.inverseBlock(diagonal(k), group), given, width, width)
			for j := range given {
				variance := dot(half.Row(j), factor.Row(j))
				g.ModeStdDevs[group*given+j] = sigma * math.Sqrt(max(variance, 0))
			}
		}
		groupings = append(groupings, g)
	}
	return groupings
}

// ranks counts the columns of each block of Λ that are not zero.
func ranks(shape Shape, factor dense.Matrix) []int {
	transposed := dense.New(factor.Cols, factor.Rows)
	transposed.CopyFrom(factor.T())
	counts := make([]int, len(shape.Blocks))
	j := 0
	for i, width := range shape.Blocks {
		for range width {
			if slices.ContainsFunc(transposed.Row(j), func(x float64) bool { return x != 0 }) {
				counts[i]++
			}
			j++
		}
	}
	return counts
}

// rowsOf returns views of the rows of a matrix.
func rowsOf(m dense.Matrix) [][]float64 {
	rows := make([][]float64, m.Rows)
	for i := range rows {
		rows[i] = m.Row(i)
	}
	return rows
}
