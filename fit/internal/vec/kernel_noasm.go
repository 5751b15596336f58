//go:build !amd64 || purego

package vec

func dot(x, y []float64) float64 { return dotGo(x, y) }

func addScaled(dst []float64, a float64, x []float64) { addScaledGo(dst, a, x) }

func scale(x []float64, a float64) { scaleGo(x, a) }

func exp(dst, x []float64) { expGo(dst, x) }

func expm1(dst, x []float64) { expm1Go(dst, x) }

func log(dst, x []float64) { logGo(dst, x) }

func log1p(dst, x []float64) { log1pGo(dst, x) }
