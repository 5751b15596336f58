//go:build !amd64 || purego

package vec

func dot(x, y []float64) float64 { return dotGo(x, y) }

func addScaled(dst []float64, a float64, x []float64) { addScaledGo(dst, a, x) }

func scale(x []float64, a float64) { scaleGo(x, a) }
