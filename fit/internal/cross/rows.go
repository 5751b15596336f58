package cross

import (
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
	"github.com/termwise/termwise/modelcols"
)

const badShape = "cross: dimension mismatch"

// Rows is a view of some rows of a matrix X, which are dense or sparse.
type Rows struct {
	isSparse bool
	dense    dense.Matrix
	sparse   Sparse
}

// Sparse holds rows in two pieces, which have no column in common: columns that
// are stored whole, and the non-zero cells of the others.
type Sparse struct {
	Len, Width int

	WholeColumns []int
	Whole        [][]float64 // the values of each of those

	// Row i has Values[k] in column Columns[k], for k from Starts[i] up to
	// Starts[i+1]. Its columns ascend, and Starts[0] is 0.
	Starts, Columns []int32
	Values          []float64
}

// DenseRows returns the n rows of the row-major x.
func DenseRows(x []float64, n, width int) Rows {
	return Rows{dense: dense.Matrix{Rows: n, Cols: width, Stride: width, Data: x[:n*width]}}
}

// SparseRows returns the rows of x.
func SparseRows(x Sparse) Rows { return Rows{isSparse: true, sparse: x} }

// BlockRows returns the rows of a block.
func BlockRows(block *modelcols.SparseBlock) Rows {
	var x Sparse
	x.Len, x.Width = block.Dims()
	x.WholeColumns, x.Whole = block.Dense()
	x.Starts, x.Columns, x.Values = block.Raw()
	return SparseRows(x)
}

// Dense returns the matrix of the rows, and whether they are dense.
func (x Rows) Dense() (dense.Matrix, bool) { return x.dense, !x.isSparse }

// Sparse returns the two pieces of the rows, and whether they are sparse.
func (x Rows) Sparse() (Sparse, bool) { return x.sparse, x.isSparse }

// Dims returns the numbers of rows and columns.
func (x Rows) Dims() (rows, cols int) {
	if x.isSparse {
		return x.sparse.Len, x.sparse.Width
	}
	return x.dense.Rows, x.dense.Cols
}

// cells returns the cells of row i that are not in a whole column.
func (x *Sparse) cells(i int) (columns []int32, values []float64) {
	start, end := x.Starts[i], x.Starts[i+1]
	return x.Columns[start:end], x.Values[start:end]
}

// MulVec sets dst to X·coef.
func (x Rows) MulVec(dst, coef []float64) {
	if !x.isSparse {
		dense.MulVec(dst, x.dense, coef)
		return
	}
	s := &x.sparse
	columns, values := s.Columns, s.Values[:len(s.Columns)]
	k := 0
	for i, end := range s.Starts[1 : s.Len+1] {
		sum := 0.0
		for ; k < int(end); k++ {
			sum += values[k] * coef[columns[k]]
		}
		dst[i] = sum
	}
	for k, j := range s.WholeColumns {
		vec.AddScaled(dst, coef[j], s.Whole[k][:s.Len])
	}
}

// AddTransposed adds Xᵀv to dst.
func (x Rows) AddTransposed(dst, v []float64) {
	if !x.isSparse {
		var buffer [128]float64
		for left := 0; left < x.dense.Cols; left += len(buffer) {
			sums := buffer[:min(len(buffer), x.dense.Cols-left)]
			dense.MulVec(sums, x.dense.Slice(0, x.dense.Rows, left, left+len(sums)).T(), v)
			vec.AddScaled(dst[left:], 1, sums)
		}
		return
	}
	s := &x.sparse
	columns, values := s.Columns, s.Values[:len(s.Columns)]
	k := 0
	for i, end := range s.Starts[1 : s.Len+1] {
		weight := v[i]
		for ; k < int(end); k++ {
			dst[columns[k]] += weight * values[k]
		}
	}
	for k, j := range s.WholeColumns {
		dst[j] += vec.Dot(s.Whole[k][:s.Len], v)
	}
}

// Do calls visit for each stored cell of row i, in no particular order.
func (x Rows) Do(i int, visit func(j int, v float64)) {
	if !x.isSparse {
		for j, v := range x.dense.Row(i) {
			visit(j, v)
		}
		return
	}
	for k, j := range x.sparse.WholeColumns {
		visit(j, x.sparse.Whole[k][i])
	}
	columns, values := x.sparse.cells(i)
	for k, j := range columns {
		visit(int(j), values[k])
	}
}

// copyTo sets the first columns of dst to as many rows as it has, from row top on.
func (x Rows) copyTo(dst dense.Matrix, top int) {
	_, width := x.Dims()
	dst = dst.Slice(0, dst.Rows, 0, width)
	if !x.isSparse {
		dst.CopyFrom(x.dense.Slice(top, top+dst.Rows, 0, width))
		return
	}
	dst.Clear()
	for i := range dst.Rows {
		x.Do(top+i, func(j int, v float64) { dst.Set(i, j, v) })
	}
}

// resized returns scratch space of length n, in the storage of *buffer.
func resized[T any](buffer *[]T, n int) []T {
	*buffer = slices.Grow((*buffer)[:0], n)[:n]
	return *buffer
}

// filled is resized, with every element set to v.
func filled(buffer *[]float64, n int, v float64) []float64 {
	x := resized(buffer, n)
	for i := range x {
		x[i] = v
	}
	return x
}

// part returns x[start:end], or nil if x is nil.
func part(x []float64, start, end int) []float64 {
	if x == nil {
		return nil
	}
	return x[start:end]
}
