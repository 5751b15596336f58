package qr

// A triangular is an upper triangular matrix U that can grow by a column.
// Element j is column j, down to the diagonal.
type triangular [][]float64

// solve replaces x with U⁻¹x.
func (u triangular) solve(x []float64) {
	for j := len(u) - 1; j >= 0; j-- {
		x[j] /= u[j][j]
		axpy(x, u[j][:j], -x[j])
	}
}

// solveTransposed replaces x with U⁻ᵀx.
func (u triangular) solveTransposed(x []float64) {
	for j, col := range u {
		x[j] = (x[j] - dot(col[:j], x)) / col[j]
	}
}
