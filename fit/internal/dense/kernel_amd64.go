//go:build !purego

package dense

import "github.com/termwise/termwise/fit/internal/simd"

// The assembly checks no bounds, so each function here first slices its
// arguments to the extent that the assembly will touch.

func addTile(c []float64, stride int, alpha float64, a, b []float64, depth int) {
	if !simd.AVX2 {
		addTileGo(c, stride, alpha, a, b, depth)
		return
	}
	addTileAVX2(c[:(tileRows-1)*stride+tileCols], stride, alpha, a[:depth*tileRows], b[:depth*tileCols], depth)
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

//go:noescape
func addTileAVX2(c []float64, stride int, alpha float64, a, b []float64, depth int)

//go:noescape
func copyStripAVX2(dst []float64, dstStride int, src []float64, srcStride, rows, cols int)

//go:noescape
func transposeStripAVX2(dst []float64, dstStride int, src []float64, srcStride, rows, cols int)

//go:noescape
func substituteAVX2(x, rows []float64, stride int, coef []float64, factor float64)
