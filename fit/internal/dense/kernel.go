package dense

// These are the portable kernels, and the specification of the assembly.

// addTileGo adds alpha·AᵀB to the tile that starts at c. a and b are packed
// panels of the given depth. It works on three rows and two columns at a time,
// which is as many sums as fit in the registers beside their operands.
func addTileGo(c []float64, stride int, alpha float64, a, b []float64, depth int) {
	for i := 0; i < tileRows; i += 3 {
		for j := 0; j < tileCols; j += 2 {
			var s00, s01, s10, s11, s20, s21 float64
			a, b := a[i:], b[j:]
			for range depth {
				x, y := (*[tileRows]float64)(a), (*[tileCols]float64)(b)
				s00 += x[0] * y[0]
				s01 += x[0] * y[1]
				s10 += x[1] * y[0]
				s11 += x[1] * y[1]
				s20 += x[2] * y[0]
				s21 += x[2] * y[1]
				a, b = a[tileRows:], b[tileCols:]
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
