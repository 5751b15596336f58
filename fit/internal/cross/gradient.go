package cross

import "github.com/termwise/termwise/fit/internal/doubled"

// Gradient accumulates XᵀWr and rᵀWr, for the residuals r = y - offset - Xβ.
// Near the solution both r and XᵀWr are almost all cancellation, so they are
// computed in doubled precision. Its fields are exported for gob.
type Gradient struct {
	Sums    doubled.Vector
	Squares doubled.Number
}

// NewGradient returns the gradient of no rows, for p predictors.
func NewGradient(p int) *Gradient { return &Gradient{Sums: doubled.NewVector(p)} }

// Add adds the rows of x. coef has zero for a column that is not in the model.
// A nil offset is all zeros and a nil weight all ones. No argument is modified.
func (g *Gradient) Add(x Rows, y, offset, weight, coef []float64) {
	n, width := x.Dims()
	if width != g.Sums.Len() || len(coef) != width || len(y) != n {
		panic(badShape)
	}
	work := scratchPool.Get().(*scratch)
	defer scratchPool.Put(work)

	const blockRows = 256 // which bounds the error of a dot product
	for top := 0; top < n; top += blockRows {
		bottom := min(top+blockRows, n)
		g.add(x.byColumn(top, bottom, work), y[top:bottom], part(offset, top, bottom), part(weight, top, bottom), coef, work)
		clear(work.whole)
	}
}

// byColumn returns some rows in sparse form. For dense rows every column is
// whole, and Starts is nil.
func (x Rows) byColumn(top, bottom int, work *scratch) Sparse {
	if x.isSparse {
		some := x.sparse
		some.Len = bottom - top
		some.Starts = some.Starts[top : bottom+1]
		some.Whole = resized(&work.whole, len(some.Whole))
		for k, column := range x.sparse.Whole {
			some.Whole[k] = column[top:bottom]
		}
		return some
	}
	n, width := bottom-top, x.dense.Cols
	stride := n + 8 // not a power of two, so that columns do not compete for the cache
	columns := DenseRows(resized(&work.columns, width*stride), width, stride).dense.Slice(0, width, 0, n)
	columns.CopyFrom(x.dense.Slice(top, bottom, 0, width).T())
	some := Sparse{Len: n, Width: width, WholeColumns: resized(&work.wholeColumns, width), Whole: resized(&work.whole, width)}
	for j := range width {
		some.WholeColumns[j] = j
		some.Whole[j] = columns.Row(j)
	}
	return some
}

func (g *Gradient) add(x Sparse, y, offset, weight, coef []float64, work *scratch) {
	n := x.Len
	parts := resized(&work.values, 4*n)
	residuals := doubled.Vector{Hi: parts[:n], Lo: parts[n : 2*n]}
	copy(residuals.Hi, y)
	clear(residuals.Lo)
	residuals.AddScaled(doubled.Number{Hi: -1}, doubled.Plain(offset))
	for k, j := range x.WholeColumns {
		residuals.AddScaled(doubled.Number{Hi: -coef[j]}, doubled.Plain(x.Whole[k]))
	}
	for i := range len(x.Starts) - 1 {
		columns, values := x.cells(i)
		for k, j := range columns {
			residuals.AddAt(i, doubled.Product(-coef[j], values[k]))
		}
	}

	weighted := residuals
	if weight != nil {
		weighted = doubled.Vector{Hi: parts[2*n : 3*n], Lo: parts[3*n:]}
		for i, w := range weight {
			weighted.Set(i, residuals.At(i).Scaled(w))
		}
	}

	g.Squares = g.Squares.Plus(doubled.Dot(residuals, weighted))
	for k, j := range x.WholeColumns {
		g.Sums.AddAt(j, doubled.Dot(doubled.Plain(x.Whole[k]), weighted))
	}
	for i := range len(x.Starts) - 1 {
		columns, values := x.cells(i)
		residual := doubled.Number{Hi: weighted.Hi[i], Lo: weighted.Lo[i]}
		for k, j := range columns {
			g.Sums.AddAt(int(j), residual.Scaled(values[k]))
		}
	}
}

// Merge adds the rows of another gradient, taken at the same coefficients. It
// does not modify other.
func (g *Gradient) Merge(other *Gradient) {
	if other.Sums.Len() != g.Sums.Len() {
		panic(badShape)
	}
	g.Sums.Add(other.Sums)
	g.Squares = g.Squares.Plus(other.Squares)
}

// Sum returns XᵀWr. It is not finite if the products of a column and the
// residuals overflow.
func (g *Gradient) Sum() []float64 { return g.Sums.Hi }

// RSS returns the weighted residual sum of squares rᵀWr. It is not finite if
// the squares overflow.
func (g *Gradient) RSS() float64 { return g.Squares.Hi }
