//go:build !purego

package dense

import "github.com/termwise/termwise/internal/machine/simd"

// The assembly checks no bounds, so each function here first slices its
// arguments to the extent that the assembly will touch.

func addTile(c []float64, stride int, alpha float64, a, b panel, depth int) {
	if !simd.AVX2 {
		addTileGo(c, stride, alpha, a, b, depth)
		return
	}
	c = c[:(tileRows-1)*stride+tileCols]
	addTileAVX2(c, stride, alpha, a.data[:(depth-1)*a.stride+tileRows], b.data[:(depth-1)*b.stride+tileCols], a.stride, b.stride, depth)
}

func copyStrip(dst []float64, stride int, src Matrix) {
	if !simd.AVX2 || src.Cols != tileRows && src.Cols != tileCols {
		copyStripGo(dst, stride, src)
		return
	}
	last := src.Rows - 1
	copyStripAVX2(dst[:last*stride+src.Cols], stride, src.Data[:last*src.Stride+src.Cols], src.Stride, src.Rows, src.Cols)
}

func transposeStrip(dst []float64, stride int, src Matrix) {
	whole := src.Cols &^ 3
	if !simd.AVX2 || whole == 0 || src.Rows != tileRows && src.Rows != tileCols {
		transposeStripGo(dst, stride, src)
		return
	}
	transposeStripAVX2(dst[:(whole-1)*stride+src.Rows], stride, src.Data[:(src.Rows-1)*src.Stride+whole], src.Stride, src.Rows, whole)
	if whole < src.Cols {
		transposeStripGo(dst[whole*stride:], stride, src.Slice(0, src.Rows, whole, src.Cols))
	}
}

func substitute(x, rows []float64, stride int, coef []float64, factor float64) {
	if !simd.AVX2 || len(coef) == 0 {
		substituteGo(x, rows, stride, coef, factor)
		return
	}
	substituteAVX2(x, rows[:(len(coef)-1)*stride+len(x)], stride, coef, factor)
}

func mulVec(dst []float64, m Matrix, x []float64) {
	if !simd.AVX2 {
		mulVecGo(dst, m, x)
		return
	}
	mulVecAVX2(dst, m.Data[:(len(dst)-1)*m.Stride+len(x)], m.Stride, x)
}

func shiftAndScale(dst, x Matrix, shift, scale []float64) {
	if !simd.AVX2 || x.Cols < 4 {
		shiftAndScaleGo(dst, x, shift, scale)
		return
	}
	last := len(scale) - 1
	shiftAndScaleAVX2(dst.Data[:last*dst.Stride+x.Cols], dst.Stride, x.Data[:last*x.Stride+x.Cols], x.Stride, shift[:x.Cols], scale)
}

//go:noescape
func addTileAVX2(c []float64, stride int, alpha float64, a, b []float64, aStride, bStride, depth int)

//go:noescape
func copyStripAVX2(dst []float64, dstStride int, src []float64, srcStride, rows, cols int)

//go:noescape
func transposeStripAVX2(dst []float64, dstStride int, src []float64, srcStride, rows, cols int)

//go:noescape
func substituteAVX2(x, rows []float64, stride int, coef []float64, factor float64)

//go:noescape
func mulVecAVX2(dst, m []float64, stride int, x []float64)

//go:noescape
func shiftAndScaleAVX2(dst []float64, dstStride int, x []float64, xStride int, shift, scale []float64)
