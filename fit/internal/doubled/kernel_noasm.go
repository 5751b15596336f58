//go:build !amd64 || purego

package doubled

func addScaled(hi, lo []float64, a Number, xHi, xLo []float64) { addScaledGo(hi, lo, a, xHi, xLo) }

func dot(xHi, xLo, yHi, yLo []float64) Number { return dotGo(xHi, xLo, yHi, yLo) }

func addSparseProduct(v Vector, starts, columns []int32, values, z []float64, width int) {
	addSparseProductGo(v, starts, columns, values, z, width)
}

func addOuterProducts(diagonal Vector, lower []Vector, starts, columns []int32, values []float64, tooMany int) int {
	return addOuterProductsGo(diagonal, lower, starts, columns, values, tooMany)
}
