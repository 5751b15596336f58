package multilevel

import "github.com/termwise/termwise/fit/internal/dense"

// The block of one group has a few cells, and there are very many groups. These
// products work on bare row-major slices, and cost less than a call to a kernel.

// addProduct adds AB to dst, where A is rows × inner and B is inner × cols.
func addProduct(dst, a, b []float64, rows, inner, cols int) {
	for i := range rows {
		out := dst[i*cols : (i+1)*cols]
		for k, multiple := range a[i*inner : (i+1)*inner] {
			row := b[k*cols:][:len(out)]
			for j := range out {
				out[j] += multiple * row[j]
			}
		}
	}
}

// addTransposedProduct adds AᵀB to dst, where A is inner × rows and B is inner × cols.
func addTransposedProduct(dst, a, b []float64, rows, inner, cols int) {
	for k := range inner {
		addOuter(dst, 1, a[k*rows:(k+1)*rows], b[k*cols:(k+1)*cols])
	}
}

// addProductTransposed adds ABᵀ to dst, where A is rows × inner and B is cols × inner.
func addProductTransposed(dst, a, b []float64, rows, inner, cols int) {
	for i := range rows {
		for j := range cols {
			dst[i*cols+j] += dot(a[i*inner:(i+1)*inner], b[j*inner:(j+1)*inner])
		}
	}
}

// addOuter adds weight·xyᵀ to dst.
func addOuter(dst []float64, weight float64, x, y []float64) {
	for i, value := range x {
		multiple := weight * value
		out := dst[i*len(y):][:len(y)]
		for j := range out {
			out[j] += multiple * y[j]
		}
	}
}

func dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

// product returns AB in a new matrix.
func product(rows, cols int, a, b dense.Operand) dense.Matrix {
	result := dense.New(rows, cols)
	dense.AddProduct(result, 1, a, b)
	return result
}

// column returns a view of x as a matrix of one column.
func column(x []float64) dense.Matrix {
	return dense.Matrix{Rows: len(x), Cols: 1, Stride: 1, Data: x}
}

// reshaped returns a matrix of zeros, in the memory of m if that is enough.
func reshaped(m dense.Matrix, rows, cols int) dense.Matrix {
	if cap(m.Data) < rows*cols {
		return dense.New(rows, cols)
	}
	m = dense.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: m.Data[:rows*cols]}
	clear(m.Data)
	return m
}
