package modelcols

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
)

// BuildCSR is [Build] with the predictors, and any parts, in compressed rows. It
// never makes the dense matrix, and stores no zeros. Each stored cell counts as
// two against [MaxCells], for its value and its index.
func BuildCSR(design *apply.Design, data frame.Source, opts ...Option) (*Output[*CSR], error) {
	return buildSparse(design, data, opts, false, func() (*CSR, *sparse) {
		m := new(CSR)
		return m, &m.sparse
	})
}

// BuildCSC is [BuildCSR] with the predictors in compressed columns.
func BuildCSC(design *apply.Design, data frame.Source, opts ...Option) (*Output[*CSC], error) {
	return buildSparse(design, data, opts, true, func() (*CSC, *sparse) {
		m := new(CSC)
		return m, &m.sparse
	})
}

// index is the type of the positions in a compressed matrix.
type index interface{ int | int32 }

// compressed is a sparse matrix as a list of lines, which are rows or columns.
type compressed[I index] struct {
	starts, indexes []I
	values          []float64
}

func (c *compressed[I]) at(line, position int) float64 {
	start, end := c.starts[line], c.starts[line+1]
	if k, found := slices.BinarySearch(c.indexes[start:end], I(position)); found {
		return c.values[int(start)+k]
	}
	return 0
}

// sparse is what [CSR] and [CSC] share.
type sparse struct {
	shape
	compressed[int]
}

// NNZ returns the number of stored cells.
func (s *sparse) NNZ() int { return len(s.values) }

// CSR is a design matrix in compressed sparse rows. It is a [mat.Matrix].
type CSR struct{ sparse }

// Raw returns the storage. Row i has values[k] in columns[k] for each k from
// starts[i] up to starts[i+1], with the columns in increasing order.
func (m *CSR) Raw() (starts, columns []int, values []float64) { return m.starts, m.indexes, m.values }

// At returns the value in row i and column j.
func (m *CSR) At(i, j int) float64 {
	m.check(i, j)
	return m.at(i, j)
}

// T returns the transpose, without a copy.
func (m *CSR) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoRowNonZero calls fn on the stored cells of row i.
func (m *CSR) DoRowNonZero(i int, fn func(i, j int, v float64)) {
	for k := m.starts[i]; k < m.starts[i+1]; k++ {
		fn(i, m.indexes[k], m.values[k])
	}
}

// String is as for [Matrix].
func (m *CSR) String() string { return describe(m, m.shape) }

// CSC is a design matrix in compressed sparse columns. It is a [mat.Matrix].
type CSC struct{ sparse }

// Raw returns the storage. Column j has values[k] in rows[k] for each k from
// starts[j] up to starts[j+1], with the rows in increasing order.
func (m *CSC) Raw() (starts, rows []int, values []float64) { return m.starts, m.indexes, m.values }

// At returns the value in row i and column j.
func (m *CSC) At(i, j int) float64 {
	m.check(i, j)
	return m.at(j, i)
}

// T returns the transpose, without a copy.
func (m *CSC) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoColNonZero calls fn on the stored cells of column j.
func (m *CSC) DoColNonZero(j int, fn func(i, j int, v float64)) {
	for k := m.starts[j]; k < m.starts[j+1]; k++ {
		fn(m.indexes[k], j, m.values[k])
	}
}

// String is as for [Matrix].
func (m *CSC) String() string { return describe(m, m.shape) }
