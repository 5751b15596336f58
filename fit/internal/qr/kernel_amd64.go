//go:build !purego

package qr

import "github.com/termwise/termwise/internal/machine/simd"

func transpose(dst, x, scale []float64, p int) {
	if simd.AVX2 {
		transposeAVX2(dst, x, scale, p)
		return
	}
	transposeGo(dst, x, scale, p)
}

func applyPanel(r, a, v []float64, t *wy, rows int) {
	if simd.AVX2 {
		applyPanelAVX2(r, a, v, t, rows)
		return
	}
	applyPanelGo(r, a, v, t, rows)
}

//go:noescape
func transposeAVX2(dst, x, scale []float64, p int)

//go:noescape
func applyPanelAVX2(r, a, v []float64, t *wy, rows int)
