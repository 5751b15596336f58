package multilevel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/dense"
)

// point is a value of the parameters that a search moves, or a gradient in them.
type point struct {
	factors []dense.Matrix // Λ of each grouping
	coef    []float64      // β, unless the criterion finds it itself
}

func (p point) clone() point {
	clone := point{coef: slices.Clone(p.coef)}
	for _, factor := range p.factors {
		clone.factors = append(clone.factors, factor.Clone())
	}
	return clone
}

// block is a set of correlated columns of a grouping.
type block struct {
	grouping, index int // of the grouping, and of the block among that grouping's
	start, end      int
	// unit is the size of Λ at which a group's own rows count about as much as
	// the prior. Well below it the criterion is a parabola, and above it a logarithm.
	unit float64
}

// blocksOf lists the blocks of all groupings, whose whitened columns have the
// given sum of squares.
func blocksOf(shapes []Shape, observations float64) []block {
	var blocks []block
	for k, shape := range shapes {
		start := 0
		for index, width := range shape.Blocks {
			if width == 0 {
				continue
			}
			unit := math.Sqrt(float64(shape.Groups) / observations)
			blocks = append(blocks, block{grouping: k, index: index, start: start, end: start + width, unit: unit})
			start += width
		}
	}
	return blocks
}

// in returns a view of the block's part of a point.
func (b block) in(p point) dense.Matrix {
	return p.factors[b.grouping].Slice(b.start, b.end, b.start, b.end)
}

// axes are the principal axes of a block's covariance ΛΛᵀ.
type axes struct {
	directions *mat.Dense // orthonormal columns
	lengths    []float64  // the standard deviation along each, largest first
}

func (b block) axes(p point) axes {
	view := b.in(p).Clone()
	var svd mat.SVD
	// The search evaluates each point first, so the cells are finite and this cannot fail.
	svd.Factorize(mat.NewDense(view.Rows, view.Cols, view.Data), mat.SVDFullU)
	a := axes{directions: new(mat.Dense), lengths: svd.Values(nil)}
	svd.UTo(a.directions)
	for j, length := range a.lengths {
		if length <= roundingError*a.lengths[0] {
			a.lengths[j] = 0
		}
	}
	return a
}

// set makes the block's part of a point the directions, each times its length.
func (b block) set(p point, a axes) {
	view := b.in(p)
	for i := range view.Rows {
		for j, length := range a.lengths {
			view.Set(i, j, a.directions.At(i, j)*length)
		}
	}
}

// chart gives coordinates to the points near one point, its origin.
//
// Each block of Λ is written QT, where Q has the principal axes of the block at
// the origin, longest first, and T is lower triangular. The coordinates are the
// changes in T and in β, each relative to its natural size. So the criterion has
// about the same curvature in all of them, and a covariance becomes singular
// only by the last of T's diagonal going through zero, which is no boundary.
type chart struct {
	origin      point
	coordinates []coordinate
	coefScale   float64
}

// coordinate moves one column of a block of Λ along a direction.
type coordinate struct {
	block     block
	column    int
	direction []float64
}

func newChart(blocks []block, at point) chart {
	c := chart{origin: at.clone(), coefScale: 1}
	for _, b := range blocks {
		a := b.axes(at)
		b.set(c.origin, a)
		c.coefScale = max(c.coefScale, a.lengths[0])
		for i, length := range a.lengths {
			direction := mat.Col(nil, i, a.directions)
			for k := range direction {
				direction[k] *= max(length, b.unit)
			}
			for j := range i + 1 {
				c.coordinates = append(c.coordinates, coordinate{block: b, column: j, direction: direction})
			}
		}
	}
	return c
}

// size returns the number of coordinates. Those of β come last.
func (c chart) size() int { return len(c.coordinates) + len(c.origin.coef) }

// point returns the point at the given coordinates.
func (c chart) point(x []float64) point {
	p := c.origin.clone()
	for i, move := range c.coordinates {
		view := move.block.in(p)
		for k, step := range move.direction {
			view.Row(k)[move.column] += x[i] * step
		}
	}
	for j, change := range x[len(c.coordinates):] {
		p.coef[j] += change * c.coefScale
	}
	return p
}

// gradient returns a gradient in the chart's coordinates.
func (c chart) gradient(g point) []float64 {
	slopes := make([]float64, c.size())
	for i, move := range c.coordinates {
		view := move.block.in(g)
		for k, step := range move.direction {
			slopes[i] += view.At(k, move.column) * step
		}
	}
	for j, slope := range g.coef {
		slopes[len(c.coordinates)+j] = slope * c.coefScale
	}
	return slopes
}
