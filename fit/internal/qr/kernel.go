package qr

// These are the portable kernels, and the specification of the assembly.

// lanes is the number of elements in a register.
const lanes = 4

// transposeGo copies len(scale) rows of x, of p > 0 columns, to the columns of
// a block, and scales them.
func transposeGo(dst, x, scale []float64, p int) {
	for i, s := range scale {
		for j, v := range x[i*p:][:p] {
			dst[j*blockStride+i] = s * v
		}
	}
}

// applyPanelGo applies the panel of reflectors (v, t) to a positive, even
// number of columns, whose heads are consecutive vectors of r and whose tails
// are the columns of a:
//
//	w = Tᵀ(r + Vᵀa),  r -= w,  a -= V w
//
// a and v are parts of a block; rows is a positive multiple of lanes.
func applyPanelGo(r, a, v []float64, t *wy, rows int) {
	v0 := v[:rows]
	v1 := v[blockStride:][:rows]
	v2 := v[2*blockStride:][:rows]
	v3 := v[3*blockStride:][:rows]
	for j := range len(r) / panelCols {
		head := r[j*panelCols:][:panelCols]
		tail := a[j*blockStride:][:rows]

		var d0, d1, d2, d3 float64
		for i, x := range tail {
			d0 += v0[i] * x
			d1 += v1[i] * x
			d2 += v2[i] * x
			d3 += v3[i] * x
		}
		var w [panelCols]float64
		for i, d := range [panelCols]float64{d0, d1, d2, d3} {
			for k := i; k < panelCols; k++ {
				w[k] += (head[i] + d) * t[i*panelCols+k]
			}
		}
		for k := range w {
			head[k] -= w[k]
		}
		w0, w1, w2, w3 := w[0], w[1], w[2], w[3]
		for i, x := range tail {
			tail[i] = x - w0*v0[i] - w1*v1[i] - w2*v2[i] - w3*v3[i]
		}
	}
}
