//go:build !amd64 || purego

package qr

func transpose(dst, x, scale []float64, p int) { transposeGo(dst, x, scale, p) }

func applyPanel(r, a, v []float64, t *wy, rows int) { applyPanelGo(r, a, v, t, rows) }
