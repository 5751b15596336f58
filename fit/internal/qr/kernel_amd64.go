//go:build !purego

package qr

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func dotUnrolled(x, y []float64) float64 {
	if useAVX2 {
		return dotAVX2(x, y)
	}
	return dotGo(x, y)
}

func axpyUnrolled(dst, x []float64, a float64) {
	if useAVX2 {
		axpyAVX2(dst, x, a)
		return
	}
	axpyGo(dst, x, a)
}

func scalUnrolled(x []float64, a float64) {
	if useAVX2 {
		scalAVX2(x, a)
		return
	}
	scalGo(x, a)
}

func mulVec(dst, x, coef []float64) {
	if useAVX2 {
		mulVecAVX2(dst, x, coef)
		return
	}
	mulVecGo(dst, x, coef)
}

func transpose(dst, x, scale []float64, p int) {
	if useAVX2 {
		transposeAVX2(dst, x, scale, p)
		return
	}
	transposeGo(dst, x, scale, p)
}

func applyPanel(r, a, v []float64, t *wy, rows int) {
	if useAVX2 {
		applyPanelAVX2(r, a, v, t, rows)
		return
	}
	applyPanelGo(r, a, v, t, rows)
}

func axpyDoubled(hi, lo, x []float64, a float64) {
	if useAVX2 {
		axpyDoubledAVX2(hi, lo, x, a)
		return
	}
	axpyDoubledGo(hi, lo, x, a)
}

func dotDoubled(sum *[2 * lanes]float64, x, hi, lo []float64) {
	if useAVX2 {
		dotDoubledAVX2(sum, x, hi, lo)
		return
	}
	dotDoubledGo(sum, x, hi, lo)
}

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func axpyAVX2(dst, x []float64, a float64)

//go:noescape
func scalAVX2(x []float64, a float64)

//go:noescape
func mulVecAVX2(dst, x, coef []float64)

//go:noescape
func transposeAVX2(dst, x, scale []float64, p int)

//go:noescape
func applyPanelAVX2(r, a, v []float64, t *wy, rows int)

//go:noescape
func axpyDoubledAVX2(hi, lo, x []float64, a float64)

//go:noescape
func dotDoubledAVX2(sum *[2 * lanes]float64, x, hi, lo []float64)
