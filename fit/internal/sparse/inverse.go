package sparse

import "github.com/termwise/termwise/fit/internal/dense"

// Invert replaces the factor with those cells of A⁻¹ that are in the pattern.
//
// The method is Takahashi's. Let Z = A⁻¹, let R be the rows below the diagonal in
// column j of L, and let l be those cells divided by the diagonal d. Then
//
//	Z[R, j] = -Z[R, R] l
//	Z[j, j] = 1/d² - lᵀ Z[R, j]
//
// Eliminating j joined the rows R to each other, so Z[R, R] is in the pattern,
// and in later columns. Going from the last column to the first needs nothing else.
func (m *Matrix) Invert() {
	dense.Invert(m.tail)
	p := m.pattern
	// The columns that have all their rows in the tail do not depend on each other.
	needsOnlyTail := func(j int) bool { return p.tailStarts[j] == p.starts[j]+1 }
	dense.Share(shares, p.tailWork, func(share int) {
		workspace := make([]float64, m.tail.Rows)
		for j := p.head * share / shares; j < p.head*(share+1)/shares; j++ {
			if needsOnlyTail(j) {
				m.invertColumn(j, workspace)
			}
		}
	})
	for j := p.head - 1; j >= 0; j-- {
		if !needsOnlyTail(j) {
			m.invertColumn(j, m.column)
		}
	}
}

// invertColumn computes a column of the head, once the columns of its rows are done.
func (m *Matrix) invertColumn(j int, workspace []float64) {
	p := m.pattern
	diagonal := p.starts[j]
	rows := p.rows[diagonal+1 : p.starts[j+1]]
	column := m.Values[diagonal+1 : p.starts[j+1]]
	inverse := 1 / m.Values[diagonal]

	product := workspace[:len(rows)]
	clear(product)
	inHead := int(p.tailStarts[j] - diagonal - 1)
	m.addHeadProduct(product, rows, column, inHead)
	m.addTailProduct(product[inHead:], rows[inHead:], column[inHead:])

	quadratic := 1.0
	for k, sum := range product {
		quadratic += column[k] * sum
		column[k] = -sum * inverse
	}
	m.Values[diagonal] = quadratic * inverse * inverse
}

// addHeadProduct adds to dst the share of Z[rows, rows] x that comes from the
// cells of the head. The first inHead rows are columns of the head.
func (m *Matrix) addHeadProduct(dst []float64, rows []int32, x []float64, inHead int) {
	p := m.pattern
	for a, column := range rows[:inHead] {
		cell := p.starts[column]
		sum := m.Values[cell] * x[a]
		for b := a + 1; b < len(rows); b++ {
			for p.rows[cell] != rows[b] {
				cell++
			}
			sum += m.Values[cell] * x[b]
			dst[b] += m.Values[cell] * x[a]
		}
		dst[a] += sum
	}
}

// addTailProduct adds Z[rows, rows] x to dst, for rows that are all in the tail.
func (m *Matrix) addTailProduct(dst []float64, rows []int32, x []float64) {
	first := int32(m.pattern.head)
	for a, row := range rows {
		cells := m.tail.Row(int(row - first))
		sum := cells[row-first] * x[a]
		for b, column := range rows[:a] {
			sum += cells[column-first] * x[b]
			dst[b] += cells[column-first] * x[a]
		}
		dst[a] += sum
	}
}
