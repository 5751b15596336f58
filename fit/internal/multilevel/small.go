package multilevel

import "github.com/termwise/termwise/fit/internal/dense"

// The block of one group has a few cells, and there are very many groups. These
// products work on bare row-major slices, and cost less than a call to a kernel.
// An intercept with one slope is so common that 2 × 2 is written out.

// addProduct adds AB to dst, where A is rows × inner and B is inner × cols.
func addProduct(dst, a, b []float64, rows, inner, cols int) {
	if rows == 2 && inner == 2 {
		addTwoByTwo(dst, a[0], a[1], a[2], a[3], b, cols)
		return
	}
	for i := range rows {
		out := dst[i*cols : (i+1)*cols]
		for k, multiple := range a[i*inner : (i+1)*inner] {
			addMultiple(out, multiple, b[k*cols:])
		}
	}
}

// addTransposedProduct adds AᵀB to dst, where A is inner × rows and B is inner × cols.
func addTransposedProduct(dst, a, b []float64, rows, inner, cols int) {
	if rows == 2 && inner == 2 {
		addTwoByTwo(dst, a[0], a[2], a[1], a[3], b, cols)
		return
	}
	for k := range inner {
		addOuter(dst, 1, a[k*rows:(k+1)*rows], b[k*cols:(k+1)*cols])
	}
}

// addTwoByTwo adds AB to dst, given the cells of A.
func addTwoByTwo(dst []float64, a00, a01, a10, a11 float64, b []float64, cols int) {
	upper, lower := b[:cols], b[cols:][:cols]
	first, second := dst[:cols], dst[cols:][:cols]
	for j := range upper {
		first[j] += a00*upper[j] + a01*lower[j]
		second[j] += a10*upper[j] + a11*lower[j]
	}
}

// addProductTransposed adds ABᵀ to dst, where A is rows × inner and B is cols × inner.
func addProductTransposed(dst, a, b []float64, rows, inner, cols int) {
	if rows == 2 && cols == 2 {
		a0, a1 := a[:inner], a[inner:][:inner]
		b0, b1 := b[:inner], b[inner:][:inner]
		sums := (*[4]float64)(dst)
		var s00, s01, s10, s11 float64
		for k := range a0 {
			s00 += a0[k] * b0[k]
			s01 += a0[k] * b1[k]
			s10 += a1[k] * b0[k]
			s11 += a1[k] * b1[k]
		}
		*sums = [4]float64{sums[0] + s00, sums[1] + s01, sums[2] + s10, sums[3] + s11}
		return
	}
	for i := range rows {
		for j := range cols {
			dst[i*cols+j] += dot(a[i*inner:(i+1)*inner], b[j*inner:])
		}
	}
}

// addOuter adds weight·xyᵀ to dst.
func addOuter(dst []float64, weight float64, x, y []float64) {
	for i, value := range x {
		addMultiple(dst[i*len(y):][:len(y)], weight*value, y)
	}
}

// addOuters adds, for each row, its weight times the outer product of its rows
// of a and b to the block of dst that the row belongs to.
func addOuters(dst []float64, blocks []int32, weights []float64, a, b dense.Matrix) {
	size := a.Cols * b.Cols
	weights = weights[:len(blocks)]
	switch {
	case size == 1:
		for i, block := range blocks {
			dst[block] += weights[i] * a.Data[i] * b.Data[i]
		}
	case a.Cols == 2:
		for i, block := range blocks {
			first := dst[int(block)*size:][:b.Cols]
			second := dst[int(block)*size+b.Cols:][:b.Cols]
			a0, a1 := weights[i]*a.Data[2*i], weights[i]*a.Data[2*i+1]
			for j, value := range b.Data[i*b.Cols:][:b.Cols] {
				first[j] += a0 * value
				second[j] += a1 * value
			}
		}
	default:
		for i, block := range blocks {
			addOuter(dst[int(block)*size:], weights[i], a.Row(i), b.Row(i))
		}
	}
}

func addMultiple(dst []float64, multiple float64, x []float64) {
	x = x[:len(dst)]
	for j := range dst {
		dst[j] += multiple * x[j]
	}
}

// narrow is the most columns for which the kernels of package dense, which first
// copy their operands into tiles, are slower than plain loops.
const narrow = 4

// setProduct sets dst to AB, where A is tall.
func setProduct(dst, a, b dense.Matrix) {
	if a.Cols == 0 || a.Cols > narrow {
		dst.Clear()
		dense.AddProduct(dst, 1, a, b)
		return
	}
	// Columns beyond the last are read as the first, times zero, so one loop serves all widths.
	for j := range b.Cols {
		var multiples [narrow]float64
		var offsets [narrow]int
		for k := range b.Rows {
			multiples[k] = b.At(k, j)
			offsets[k] = k
		}
		for i := range a.Rows {
			row := a.Data[i*a.Stride:][:a.Cols]
			dst.Data[i*dst.Stride+j] = (multiples[0]*row[0] + multiples[1]*row[offsets[1]]) +
				(multiples[2]*row[offsets[2]] + multiples[3]*row[offsets[3]])
		}
	}
}

// addGram adds alpha·AᵀA to the lower triangle of dst, where A is tall.
func addGram(dst dense.Matrix, alpha float64, a dense.Matrix) {
	if a.Cols > narrow {
		dense.AddSquare(dst, alpha, a.T())
		return
	}
	// Short runs stay in the cache, and keep the rounding error of the sums small.
	const run = 512
	for top := 0; top < a.Rows; top += run {
		cells := a.Data[top*a.Cols : min(top+run, a.Rows)*a.Cols]
		for i := range a.Cols {
			for j := range i + 1 {
				sum := 0.0
				for at := 0; at < len(cells); at += a.Cols {
					sum += cells[at+i] * cells[at+j]
				}
				dst.Row(i)[j] += alpha * sum
			}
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
