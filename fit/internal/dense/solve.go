package dense

import (
	"sync"

	"github.com/termwise/termwise/fit/internal/vec"
)

// SolveVec replaces x with L⁻¹x, where l is a lower triangle or its transpose.
func SolveVec(l Operand, x []float64) {
	triangle := viewOf(l)
	m := triangle.stored
	if len(x) != m.order() {
		panic(badShape)
	}
	if !triangle.transposed {
		for i := range x {
			row := m.Row(i)
			x[i] = divide(x[i]-vec.Dot(row[:i], x), row[i])
		}
		return
	}
	for i := len(x) - 1; i >= 0; i-- {
		row := m.Row(i)
		x[i] = divide(x[i], row[i])
		vec.AddScaled(x, -x[i], row[:i])
	}
}

// divide returns x over a diagonal element, or zero for an aliased column.
func divide(x, diagonal float64) float64 {
	if diagonal == 0 {
		return 0
	}
	return x / diagonal
}

// Solve replaces b with L⁻¹B, where l is a lower triangle or its transpose.
func Solve(l Operand, b Matrix) { solveLeft(viewOf(l), b) }

// SolveRight replaces b with B·L⁻¹, where l is a lower triangle or its transpose.
func SolveRight(b Matrix, l Operand) { solveRight(b, viewOf(l)) }

// A system is cut into strips of right-hand sides, which are independent. Sharing
// those among the cores keeps all of them busy down to the smallest triangles.
// A larger triangle is halved first, since each strip would pack it again.
const (
	stripSides = 16 * tileRows
	stripOrder = 128
)

func solveLeft(l view, b Matrix) {
	n := l.stored.order()
	if b.Rows != n {
		panic(badShape)
	}
	switch {
	case n == 0 || b.Cols == 0:
		return
	case n <= stripOrder && b.Cols > stripSides:
		Share(pieces(b.Cols, stripSides), n*n*b.Cols, func(strip int) {
			left := strip * stripSides
			solveLeft(l, b.Slice(0, n, left, min(left+stripSides, b.Cols)))
		})
		return
	case n <= leafOrder:
		solveLeaf(l, b)
		return
	}
	first, below, second := l.stored.split()
	upper, lower := b.Slice(0, first.Rows, 0, b.Cols), b.Slice(first.Rows, n, 0, b.Cols)
	if l.transposed { // an upper triangle is solved from the bottom
		first, second = second, first
		upper, lower = lower, upper
	}
	solveLeft(l.like(first), upper)
	addProduct(lower, -1, l.like(below), upper.plain())
	solveLeft(l.like(second), lower)
}

// solveLeaf is solveLeft by substitution, a row of b at a time.
func solveLeaf(l view, b Matrix) {
	m := l.stored
	if !l.transposed {
		for i := range m.Rows {
			substitute(b.Row(i), b.Data, b.Stride, m.Row(i)[:i], reciprocal(m.At(i, i)))
		}
		return
	}
	var buffer [leafOrder]float64
	for i := m.Rows - 1; i >= 0; i-- {
		column := buffer[:m.Rows-1-i]
		for k := range column {
			column[k] = m.At(i+1+k, i)
		}
		solved := b.Slice(i+1, b.Rows, 0, b.Cols)
		substitute(b.Row(i), solved.Data, b.Stride, column, reciprocal(m.At(i, i)))
	}
}

var stripPool = sync.Pool{New: func() any { return new([stripOrder * stripSides]float64) }}

func solveRight(b Matrix, l view) {
	n := l.stored.order()
	if b.Cols != n {
		panic(badShape)
	}
	if n <= stripOrder {
		solveRightByStrips(b, l)
		return
	}
	first, below, second := l.stored.split()
	left, right := b.Slice(0, b.Rows, 0, first.Cols), b.Slice(0, b.Rows, first.Cols, n)
	if !l.transposed { // a lower triangle is solved from the right
		first, second = second, first
		left, right = right, left
	}
	solveRight(left, l.like(first))
	addProduct(right, -1, left.plain(), l.like(below))
	solveRight(right, l.like(second))
}

// solveRightByStrips solves the transposed system, (B·L⁻¹)ᵀ = L⁻ᵀBᵀ, in which
// substitution runs along rows.
func solveRightByStrips(b Matrix, l view) {
	n := b.Cols
	Share(pieces(b.Rows, stripSides), n*n*b.Rows, func(strip int) {
		buffer := stripPool.Get().(*[stripOrder * stripSides]float64)
		defer stripPool.Put(buffer)
		top := strip * stripSides
		rows := b.Slice(top, min(top+stripSides, b.Rows), 0, n)
		columns := Matrix{Rows: n, Cols: rows.Rows, Stride: stripSides, Data: buffer[:]}
		transpose(columns, rows)
		solveLeft(l.t(), columns)
		transpose(rows, columns)
	})
}
