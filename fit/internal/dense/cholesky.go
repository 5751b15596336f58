package dense

import "math"

// Cholesky replaces the symmetric matrix a with the lower triangular L for which
// A = L·Lᵀ. It reports whether A is positive definite; if not, L is of no use.
func Cholesky(a Matrix) (ok bool) {
	return factor(a, nil, 0, nil) == nil
}

// CholeskyInOrder is [Cholesky] for the cross-products of columns that may
// depend on each other. The pivot of column j is the squared length of what the
// columns kept before it leave unexplained. Unless that is above floor[j], the
// column is aliased, and its row and column of L are zero.
//
// It returns the aliased columns in ascending order.
func CholeskyInOrder(a Matrix, floor []float64) (aliased []int) {
	if len(floor) != a.order() {
		panic(badShape)
	}
	aliased = factor(a, floor, 0, nil)
	for _, j := range aliased {
		clear(a.Row(j)[:j])
	}
	return aliased
}

// factor is the recursive Cholesky factorization
//
//	L₁₁ = chol(A₁₁),  L₂₁ = A₂₁ L₁₁⁻ᵀ,  L₂₂ = chol(A₂₂ - L₂₁ L₂₁ᵀ)
//
// of the block whose first column is number start in the whole matrix. It
// appends the aliased columns to those found so far. A nil floor is all zeros.
func factor(a Matrix, floor []float64, start int, aliased []int) []int {
	if a.order() <= leafOrder {
		return factorLeaf(a, floor, start, aliased)
	}
	first, below, second := a.split()
	aliased = factor(first, floor, start, aliased)
	solveRight(below, first.flipped())
	addSquare(second, -1, below.plain())
	return factor(second, floor, start+first.Rows, aliased)
}

func factorLeaf(a Matrix, floor []float64, start int, aliased []int) []int {
	for j := range a.Rows {
		row := a.Row(j)
		pivot := row[j] - shortDot(row[:j], row)
		if pivot > 0 && pivot <= math.MaxFloat64 && (floor == nil || pivot > floor[start+j]) {
			row[j] = math.Sqrt(pivot)
		} else {
			row[j] = 0
			aliased = append(aliased, start+j)
		}
		scale := reciprocal(row[j])
		for i := j + 1; i < a.Rows; i++ {
			later := a.Row(i)
			later[j] = (later[j] - shortDot(row[:j], later)) * scale
		}
	}
	return aliased
}

// shortDot returns xᵀy, for an x too short to repay a call of vec.Dot.
func shortDot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// reciprocal returns one over a diagonal element, or zero for an aliased column.
func reciprocal(diagonal float64) float64 {
	if diagonal == 0 {
		return 0
	}
	return 1 / diagonal
}
