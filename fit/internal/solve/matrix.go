package solve

import (
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/vec"
)

// The phases reach the design matrix X of a batch only through this file.

// MulVec sets dst to X·coef.
func (b *Batch) MulVec(dst, coef []float64) { qr.MulVec(dst, b.X, coef) }

// AddTransposed adds Xᵀv to dst.
func (b *Batch) AddTransposed(dst, v []float64) {
	for i, a := range v {
		b.AddRow(dst, a, i)
	}
}

// AddRow adds a times row i of X to dst.
func (b *Batch) AddRow(dst []float64, a float64, i int) {
	width := len(dst)
	vec.AddScaled(dst, a, b.X[i*width:(i+1)*width])
}

// Quadratic sets dst[i] to the squared length of row i of X times a root.
func (b *Batch) Quadratic(dst []float64, root [][]float64) { Quadratic(dst, b.X, root) }

// addGradient adds the batch to a least squares gradient at coef. weights may be nil.
func (b *Batch) addGradient(g *qr.Gradient, weights, coef []float64) {
	g.Add(b.X, b.Y, b.Offset, weights, coef)
}

// squares gathers the sums of squares and products of weighted rows of X and a response.
type squares struct {
	Triangle *qr.Triangle

	widened buffer
	zeros   buffer
}

// newSquares returns the squares of no rows. If columns is one more than the
// design has, the last is a constant.
func (s *Solver) newSquares(columns int) *squares { return &squares{Triangle: qr.New(columns)} }

// add takes in the rows of a batch with the response y, each multiplied by its
// scale. A nil y is all zeros, and a nil scale all ones.
func (q *squares) add(b *Batch, y, scale []float64) {
	n := len(b.Y)
	if y == nil {
		y = q.zeros.sized(n)
	}
	x := b.X
	if columns := q.Triangle.Predictors(); n*columns > len(x) {
		x = q.widened.sized(n * columns)
		width := columns - 1
		for i := range n {
			copy(x[i*columns:], b.X[i*width:(i+1)*width])
			x[i*columns+width] = 1
		}
	}
	q.Triangle.Add(x, y, scale)
}

func (q *squares) merge(other *squares) { q.Triangle.Merge(other.Triangle) }

// triangle returns the factor R of all the rows.
func (q *squares) triangle() *qr.Triangle { return q.Triangle }
