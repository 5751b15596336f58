//go:build !amd64 || purego

package qr

func dotUnrolled(x, y []float64) float64 { return dotGo(x, y) }

func axpyUnrolled(dst, x []float64, a float64) { axpyGo(dst, x, a) }

func scalUnrolled(x []float64, a float64) { scalGo(x, a) }

func mulVec(dst, x, coef []float64) { mulVecGo(dst, x, coef) }

func transpose(dst, x, scale []float64, p int) { transposeGo(dst, x, scale, p) }

func applyPanel(r, a, v []float64, t *wy, rows int) { applyPanelGo(r, a, v, t, rows) }

func axpyDoubled(hi, lo, x []float64, a float64) { axpyDoubledGo(hi, lo, x, a) }

func dotDoubled(sum *[2 * lanes]float64, x, hi, lo []float64) { dotDoubledGo(sum, x, hi, lo) }
