//go:build !amd64 || purego

package dense

func addTile(c []float64, stride int, alpha float64, a, b []float64, depth int) {
	addTileGo(c, stride, alpha, a, b, depth)
}

func copyStrip(dst []float64, stride int, src Matrix) { copyStripGo(dst, stride, src) }

func transposeStrip(dst []float64, stride int, src Matrix) { transposeStripGo(dst, stride, src) }

func substitute(x, rows []float64, stride int, coef []float64, factor float64) {
	substituteGo(x, rows, stride, coef, factor)
}
