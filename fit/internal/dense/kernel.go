package dense

import "github.com/termwise/termwise/fit/internal/vec"

// These are the portable kernels, and the specification of the assembly.

// panel is the start of a few columns of a row-major matrix.
type panel struct {
	data   []float64
	stride int
}

// addTileGo adds alpha·AᵀB to the tile that starts at c, for panels of the given
// depth. It works on three rows and two columns at a time, which is as many
// sums as fit in the registers beside their operands.
func addTileGo(c []float64, stride int, alpha float64, a, b panel, depth int) {
	for i := 0; i < tileRows; i += 3 {
		for j := 0; j < tileCols; j += 2 {
			var s00, s01, s10, s11, s20, s21 float64
			atA, atB := i, j
			for range depth {
				x, y := a.data[atA:atA+3:atA+3], b.data[atB:atB+2:atB+2]
				s00 += x[0] * y[0]
				s01 += x[0] * y[1]
				s10 += x[1] * y[0]
				s11 += x[1] * y[1]
				s20 += x[2] * y[0]
				s21 += x[2] * y[1]
				atA += a.stride
				atB += b.stride
			}
			at := i*stride + j
			c[at] += alpha * s00
			c[at+1] += alpha * s01
			c[at+stride] += alpha * s10
			c[at+stride+1] += alpha * s11
			c[at+2*stride] += alpha * s20
			c[at+2*stride+1] += alpha * s21
		}
	}
}

// copyStripGo copies src to rows of dst that are stride apart.
func copyStripGo(dst []float64, stride int, src Matrix) {
	for i := range src.Rows {
		copy(dst[i*stride:], src.Row(i))
	}
}

// transposeStripGo copies the columns of src to rows of dst that are stride apart.
func transposeStripGo(dst []float64, stride int, src Matrix) {
	for i := range src.Rows {
		for j, v := range src.Row(i) {
			dst[j*stride+i] = v
		}
	}
}

// substituteGo sets x to (x - Σ coef[k]·rowₖ)·factor, where the rows are as long
// as x and stride apart. It is one step of solving a triangular system.
func substituteGo(x, rows []float64, stride int, coef []float64, factor float64) {
	for k, c := range coef {
		for j, v := range rows[k*stride:][:len(x)] {
			x[j] -= c * v
		}
	}
	for j := range x {
		x[j] *= factor
	}
}

// mulVecGo sets dst to M·x.
func mulVecGo(dst []float64, m Matrix, x []float64) {
	for i := range dst {
		dst[i] = vec.Dot(m.Row(i), x)
	}
}

// shiftAndScaleGo sets each row of dst to (the row of x - shift)·scale[i].
func shiftAndScaleGo(dst, x Matrix, shift, scale []float64) {
	for i, s := range scale {
		row := x.Row(i)
		to, shift := dst.Row(i)[:len(row)], shift[:len(row)]
		for j, v := range row {
			to[j] = (v - shift[j]) * s
		}
	}
}
