package qr

import "math"

// These are the portable kernels, and the specification of the assembly. They
// fuse the same operations and sum in the same order, a vector lane at a time,
// so both give the same bits. A product that must be rounded is converted to
// float64, which stops the compiler from fusing it.

const (
	lanes  = 4         // elements in a vector
	unroll = 4 * lanes // elements in a step of the unrolled kernels
)

func sumLanes(s0, s1, s2, s3 float64) float64 { return (s0 + s1) + (s2 + s3) }

// dotGo returns xᵀy. len(x) is a multiple of unroll.
func dotGo(x, y []float64) float64 {
	var s [unroll]float64
	for i := 0; i < len(x); i += unroll {
		x, y := (*[unroll]float64)(x[i:]), (*[unroll]float64)(y[i:])
		for l := range s {
			s[l] = math.FMA(x[l], y[l], s[l])
		}
	}
	for l := range lanes {
		s[l] = sumLanes(s[l], s[l+lanes], s[l+2*lanes], s[l+3*lanes])
	}
	return sumLanes(s[0], s[1], s[2], s[3])
}

// axpyGo adds a·x to dst.
func axpyGo(dst, x []float64, a float64) {
	for i, v := range x[:len(dst)] {
		dst[i] = math.FMA(a, v, dst[i])
	}
}

// scalGo multiplies x by a.
func scalGo(x []float64, a float64) {
	for i := range x {
		x[i] *= a
	}
}

// dotLanes returns xᵀy, summed in a single vector.
func dotLanes(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	y = y[:len(x)]
	i := 0
	for ; i < len(x)-3; i += lanes {
		s0 = math.FMA(x[i], y[i], s0)
		s1 = math.FMA(x[i+1], y[i+1], s1)
		s2 = math.FMA(x[i+2], y[i+2], s2)
		s3 = math.FMA(x[i+3], y[i+3], s3)
	}
	switch len(x) - i {
	case 3:
		s2 = math.FMA(x[i+2], y[i+2], s2)
		fallthrough
	case 2:
		s1 = math.FMA(x[i+1], y[i+1], s1)
		fallthrough
	case 1:
		s0 = math.FMA(x[i], y[i], s0)
	}
	return sumLanes(s0, s1, s2, s3)
}

// mulVecGo is MulVec for at least one column.
func mulVecGo(dst, x, coef []float64) {
	for i := range dst {
		dst[i] = dotLanes(coef, x[i*len(coef):])
	}
}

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
	v0, v1, v2, v3 := v[:rows], v[blockStride:][:rows], v[2*blockStride:][:rows], v[3*blockStride:][:rows]
	for j := range len(r) / panelCols {
		head, tail := r[j*panelCols:][:panelCols], a[j*blockStride:][:rows]
		d0, d1 := head[0]+dotLanes(v0, tail), head[1]+dotLanes(v1, tail)
		d2, d3 := head[2]+dotLanes(v2, tail), head[3]+dotLanes(v3, tail)
		var w [panelCols]float64
		for k := range w {
			w[k] = math.FMA(d3, t[12+k], math.FMA(d2, t[8+k], math.FMA(d1, t[4+k], d0*t[k])))
			head[k] -= w[k]
		}
		w0, w1, w2, w3 := -w[0], -w[1], -w[2], -w[3]
		for i, x := range tail {
			tail[i] = math.FMA(w3, v3[i], math.FMA(w2, v2[i], math.FMA(w1, v1[i], math.FMA(w0, v0[i], x))))
		}
	}
}

// axpyDoubledGo adds a·x to the doubled vector hi + lo.
func axpyDoubledGo(hi, lo, x []float64, a float64) {
	for i := range hi {
		p := twoProduct(a, x[i])
		s := twoSum(hi[i], p.hi)
		hi[i] = s.hi
		lo[i] += s.lo + p.lo
	}
}

// dotDoubledGo stores xᵀ(hi + lo) in sum, lane by lane: first the high parts,
// then the low parts.
func dotDoubledGo(sum *[2 * lanes]float64, x, hi, lo []float64) {
	clear(sum[:])
	for i, v := range x {
		l := i % lanes
		p := twoProduct(v, hi[i])
		s := twoSum(sum[l], p.hi)
		sum[l] = s.hi
		sum[lanes+l] += s.lo + math.FMA(v, lo[i], p.lo)
	}
}
