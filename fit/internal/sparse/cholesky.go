package sparse

import (
	"math"

	"github.com/termwise/termwise/fit/internal/dense"
)

// Matrix holds numbers in the cells of a [Pattern]. It is first the lower
// triangle of a symmetric matrix A, which the caller fills in. [Matrix.Factor]
// replaces that with L, where A = LLᵀ, and [Matrix.Invert] replaces L with A⁻¹.
type Matrix struct {
	// Values has a number for each cell, as [Pattern.Cell] numbers them.
	Values []float64

	pattern *Pattern
	tail    dense.Matrix // a view of the last of the values
	column  []float64    // workspace: a column of the head, spread out by row
}

// NewMatrix returns a matrix of zeros.
func (p *Pattern) NewMatrix() *Matrix {
	values := make([]float64, p.Cells())
	order := p.size - p.head
	return &Matrix{
		Values:  values,
		pattern: p,
		tail:    dense.Matrix{Rows: order, Cols: order, Stride: order, Data: values[len(p.rows):]},
		column:  make([]float64, p.size),
	}
}

// shares is the number of pieces in which independent work goes to the cores.
const shares = 16

// Factor replaces A with its Cholesky factor. It reports false, and leaves
// nothing of use, if A is not positive definite.
func (m *Matrix) Factor() bool {
	for j := range m.pattern.head {
		if !m.factorColumn(j, 0) {
			return false
		}
	}
	m.reduceTail()
	return dense.Cholesky(m.tail)
}

// FactorSemidefinite is [Matrix.Factor] for variables that may depend on each other.
// One whose pivot is not above the floor at its position is left out, and solutions
// hold zero for it. It returns the positions of those, in ascending order.
func (m *Matrix) FactorSemidefinite(floors []float64) (dependent []int) {
	p := m.pattern
	for j := range p.head {
		if !m.factorColumn(j, floors[j]) {
			clear(m.Values[p.starts[j]:p.starts[j+1]])
			dependent = append(dependent, j)
		}
	}
	m.reduceTail()
	for _, i := range dense.CholeskyInOrder(m.tail, floors[p.head:]) {
		dependent = append(dependent, p.head+i)
	}
	return dependent
}

func (m *Matrix) reduceTail() {
	dense.Share(shares, m.pattern.tailWork, func(share int) {
		for i := share; i < m.tail.Rows; i += shares {
			m.reduceTailRow(i)
		}
	})
}

// factorColumn computes a column of the head by the left-looking method: it
// subtracts a multiple of each earlier column that has a cell in row j. It reports
// whether the pivot is above the floor.
func (m *Matrix) factorColumn(j int, floor float64) bool {
	p := m.pattern
	rows := p.rows[p.starts[j]:p.starts[j+1]]
	values := m.Values[p.starts[j]:p.starts[j+1]]
	if earlier := p.byRow[p.rowStarts[j]:p.rowStarts[j+1]]; len(earlier) > 0 {
		for k, row := range rows {
			m.column[row] = values[k]
		}
		for _, left := range earlier {
			end := p.starts[left.column+1]
			subtractSpread(m.column, 0, m.Values[left.cell], p.rows[left.cell:end], m.Values[left.cell:end])
		}
		for k, row := range rows {
			values[k] = m.column[row]
		}
	}
	if !(values[0] > floor) {
		return false
	}
	values[0] = math.Sqrt(values[0])
	scale := 1 / values[0]
	for k := 1; k < len(values); k++ {
		values[k] *= scale
	}
	return true
}

// reduceTailRow subtracts from a row of the tail what the head accounts for,
// which leaves that row of the Schur complement.
func (m *Matrix) reduceTailRow(i int) {
	p := m.pattern
	row := m.tail.Row(i)
	for _, left := range p.byRow[p.rowStarts[p.head+i]:p.rowStarts[p.head+i+1]] {
		start, end := p.tailStarts[left.column], left.cell+1
		subtractSpread(row, int32(p.head), m.Values[left.cell], p.rows[start:end], m.Values[start:end])
	}
}

// subtractSpread subtracts a multiple of a sparse vector from a dense one, whose
// first element stands for the row first.
func subtractSpread(dst []float64, first int32, multiple float64, rows []int32, values []float64) {
	values = values[:len(rows)]
	for k, row := range rows {
		dst[row-first] -= multiple * values[k]
	}
}

// LogDet returns the logarithm of the determinant of A, from its factor.
func (m *Matrix) LogDet() float64 {
	p := m.pattern
	product := logProduct{fraction: 1}
	for j := range p.head {
		product.times(m.Values[p.starts[j]])
	}
	for i := range m.tail.Rows {
		product.times(m.tail.At(i, i))
	}
	return 2 * product.log()
}

// logProduct multiplies many positive numbers without overflow. That is both
// faster and more accurate than adding their logarithms.
type logProduct struct {
	fraction float64
	exponent int
}

func (p *logProduct) times(x float64) {
	p.fraction *= x
	if p.fraction > 0x1p256 || p.fraction < 0x1p-256 {
		fraction, exponent := math.Frexp(p.fraction)
		p.fraction = fraction
		p.exponent += exponent
	}
}

func (p *logProduct) log() float64 {
	return math.Log(p.fraction) + float64(p.exponent)*math.Ln2
}
