//go:build !amd64 || purego

package dense

func addTile(c []float64, stride int, alpha float64, a, b panel, depth int) {
	addTileGo(c, stride, alpha, a, b, depth)
}

func copyStrip(dst []float64, stride int, src Matrix) { copyStripGo(dst, stride, src) }

func transposeStrip(dst []float64, stride int, src Matrix) { transposeStripGo(dst, stride, src) }

func substitute(x, rows []float64, stride int, coef []float64, factor float64) {
	substituteGo(x, rows, stride, coef, factor)
}

func mulVec(dst []float64, m Matrix, x []float64) { mulVecGo(dst, m, x) }

func shiftAndScale(dst, x Matrix, shift, scale []float64) { shiftAndScaleGo(dst, x, shift, scale) }
