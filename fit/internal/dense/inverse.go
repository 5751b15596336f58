package dense

import "github.com/termwise/termwise/fit/internal/vec"

// Invert replaces the Cholesky factor of A with the lower triangle of A⁻¹.
func Invert(l Matrix) {
	InvertTriangle(l)
	SquareTriangle(l)
}

// InvertTriangle replaces the lower triangle l with its inverse. The block below
// the diagonal is -L₂₂⁻¹ L₂₁ L₁₁⁻¹, which is found by two triangular solves
// before the blocks on the diagonal are inverted in turn.
func InvertTriangle(l Matrix) {
	if l.order() <= leafOrder {
		invertLeaf(l)
		return
	}
	first, below, second := l.split()
	for i := range below.Rows {
		vec.Scale(below.Row(i), -1)
	}
	solveRight(below, first.plain())
	solveLeft(second.plain(), below)
	InvertTriangle(first)
	InvertTriangle(second)
}

func invertLeaf(l Matrix) {
	var buffer [leafOrder * leafOrder]float64
	inverse := Matrix{Rows: l.Rows, Cols: l.Rows, Stride: leafOrder, Data: buffer[:]}
	for i := range l.Rows {
		inverse.Set(i, i, 1)
	}
	solveLeaf(l.plain(), inverse)
	for i := range l.Rows {
		copy(l.Row(i), inverse.Row(i)[:i+1])
	}
}

// SquareTriangle replaces the lower triangle m with the lower triangle of MᵀM.
func SquareTriangle(m Matrix) {
	if m.order() <= leafOrder {
		squareLeaf(m)
		return
	}
	first, below, second := m.split()
	SquareTriangle(first)
	addSquare(first, 1, below.flipped())
	multiplyTransposed(second, below)
	SquareTriangle(second)
}

// squareLeaf works down the rows, since each needs only itself and those below.
func squareLeaf(m Matrix) {
	for i := range m.Rows {
		row := m.Row(i)[:i+1]
		vec.Scale(row, row[i])
		for k := i + 1; k < m.Rows; k++ {
			vec.AddScaled(row, m.At(k, i), m.Row(k)[:i+1])
		}
	}
}

// multiplyTransposed replaces b with MᵀB, for a lower triangle m.
func multiplyTransposed(m, b Matrix) {
	if m.Rows <= leafOrder {
		for i := range m.Rows {
			vec.Scale(b.Row(i), m.At(i, i))
			for k := i + 1; k < m.Rows; k++ {
				vec.AddScaled(b.Row(i), m.At(k, i), b.Row(k))
			}
		}
		return
	}
	first, below, second := m.split()
	upper, lower := b.Slice(0, first.Rows, 0, b.Cols), b.Slice(first.Rows, b.Rows, 0, b.Cols)
	multiplyTransposed(first, upper)
	addProduct(upper, 1, below.flipped(), lower.plain())
	multiplyTransposed(second, lower)
}
