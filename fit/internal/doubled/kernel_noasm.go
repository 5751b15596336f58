//go:build !amd64 || purego

package doubled

func addScaled(v Vector, a Number, x Vector) { addScaledGo(v, a, x) }

func dot(x, y Vector) Number { return dotGo(x, y) }

func addSparseProduct(v Vector, starts, columns []int32, values, z []float64, width int) {
	addSparseProductGo(v, starts, columns, values, z, width)
}
