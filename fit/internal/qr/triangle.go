package qr

import (
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
)

// A Triangle is the upper triangular factor R of the matrix [X y] of all rows
// added so far. Methods that do not modify it may run concurrently.
type Triangle struct {
	p int // the number of predictors

	// r holds R in strips of panelCols rows. Each strip is column-major and
	// starts at the diagonal, so the entries that a panel of reflectors
	// changes in one column fill one vector.
	r []float64
}

// New returns the triangle of no rows, for p predictors and a response.
func New(p int) *Triangle {
	if p < 0 {
		panic("qr: negative number of columns")
	}
	t := &Triangle{p: p}
	t.r = make([]float64, t.index(t.width(), t.width()))
	return t
}

// Predictors returns the number of columns of X.
func (t *Triangle) Predictors() int { return t.p }

// Finite reports whether R has no infinity or NaN.
func (t *Triangle) Finite() bool {
	return !slices.ContainsFunc(t.r, func(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) })
}

// width is the number of columns of [X y], padded to whole panels.
func (t *Triangle) width() int { return roundUp(t.p+1, panelCols) }

// index returns the position in t.r of R[i,j], for i ≤ j.
func (t *Triangle) index(i, j int) int {
	// The strips above the one at row top start at columns 0, 4, …, top-4.
	top := i - i%panelCols
	strip := top*t.width() - top*(top-panelCols)/2
	return strip + (j-top)*panelCols + i - top
}

// column copies column j of R, down to the diagonal, to dst.
func (t *Triangle) column(dst []float64, j int) {
	last := j - j%panelCols
	for top := 0; top < last; top += panelCols {
		moveStrip(dst[top:], t.r[t.index(top, j):])
	}
	copy(dst[last:j+1], t.r[t.index(last, j):])
}

// moveStrip copies the part of a column that is in one strip, faster than copy can.
func moveStrip(dst, src []float64) {
	strip := [panelCols]float64(src)
	*(*[panelCols]float64)(dst) = strip
}

// SetColumn sets column j of R, down to the diagonal. Column p is that of y.
func (t *Triangle) SetColumn(j int, values []float64) {
	if len(values) != j+1 {
		panic(badShape)
	}
	last := j - j%panelCols
	for top := 0; top < last; top += panelCols {
		moveStrip(t.r[t.index(top, j):], values[top:])
	}
	copy(t.r[t.index(last, j):], values[last:])
}

// Factor returns R as a new square matrix, with zeros below the diagonal. Its
// columns have the same inner products as those of [X y].
func (t *Triangle) Factor() dense.Matrix {
	r := dense.New(t.p+1, t.p+1)
	for i := range r.Rows {
		t.row(r.Row(i)[i:], i)
	}
	return r
}

// row copies row i of R, from the diagonal on, to dst.
func (t *Triangle) row(dst []float64, i int) {
	strip := t.r[t.index(i, i):]
	for k := range dst {
		dst[k] = strip[k*panelCols]
	}
}

// Add adds len(y) rows. x is row-major with stride p. Row i of x and y is
// multiplied by scale[i], unless scale is nil. The arguments are not modified.
func (t *Triangle) Add(x, y, scale []float64) {
	// The assembly checks no bounds of its own.
	if len(x) < len(y)*t.p || scale != nil && len(scale) < len(y) {
		panic(badShape)
	}
	b := getBlock(t.width())
	defer b.release()
	for top := 0; top < len(y); top += blockRows {
		bottom := min(top+blockRows, len(y))
		b.setRows(bottom - top)
		factors := ones[:bottom-top]
		if scale != nil {
			factors = scale[top:bottom]
		}
		b.load(0, t.p, x[top*t.p:], factors)
		b.load(t.p, 1, y[top:], factors)
		t.absorb(b, 0)
	}
}

// Merge adds the rows of another triangle with the same number of predictors.
// It does not modify other.
func (t *Triangle) Merge(other *Triangle) {
	if other.p != t.p {
		panic(badShape)
	}
	isEmpty := !slices.ContainsFunc(t.r, func(v float64) bool { return v != 0 })
	if isEmpty {
		copy(t.r, other.r)
		return
	}

	// The rows of the other R stand for all that it has taken in. Those from
	// row top down are zero left of column top.
	b := getBlock(t.width())
	defer b.release()
	for top := 0; top <= t.p; top += blockRows {
		bottom := min(top+blockRows, t.p+1)
		b.setRows(bottom - top)
		for j := top; j <= t.p; j++ {
			column := b.col(j)
			clear(column)
			for i := top; i < min(bottom, j+1); i++ {
				column[i-top] = other.r[other.index(i, j)]
			}
		}
		t.absorb(b, top)
	}
}
