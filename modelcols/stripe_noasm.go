//go:build !amd64 || purego

package modelcols

// fillByStripes declines every block: stripes gain nothing without vector instructions.
func fillByStripes([]float64, *block, *matrixPlan) bool { return false }
