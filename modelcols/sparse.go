package modelcols

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
)

// BuildCSR is [Build] with the predictors in compressed rows. It never makes
// the dense matrix, and stores no zeros. Each stored cell counts as two against
// [MaxCells], for its value and its index.
func BuildCSR(design *apply.Design, data frame.Source, opts ...Option) (*Output[*CSR], error) {
	return buildSparse(design, data, opts, false, func(s shape, c compressed) *CSR { return &CSR{s, c} })
}

// BuildCSC is [BuildCSR] with the predictors in compressed columns.
func BuildCSC(design *apply.Design, data frame.Source, opts ...Option) (*Output[*CSC], error) {
	return buildSparse(design, data, opts, true, func(s shape, c compressed) *CSC { return &CSC{s, c} })
}

// sparseCellCost is how many dense cells' memory a stored cell takes.
const sparseCellCost = 2

func buildSparse[M any](design *apply.Design, data frame.Source, opts []Option, byColumn bool, wrap func(shape, compressed) M) (*Output[M], error) {
	p, w, err := compileAndLoad(opts, data, design)
	if err != nil {
		return nil, err
	}
	d := &p.designs[0]
	if !p.fits(w.Hi, d.responseWidth()) {
		return nil, p.tooManyCells("use a response of fewer columns")
	}
	predictors, segmentRows := newSparseSink(p.settings, d.predictors, w.Hi, byColumn)
	side, perRow := newSideSink(d, w.Hi), d.predictors.densestRow()
	rows, err := p.run(w, segmentRows, perRow, []sink{side, predictors})
	if err == nil {
		predictors.allocate()
		_, err = p.run(w, segmentRows, perRow, []sink{predictors})
		err = errors.Join(predictors.check(), err) // too many cells overrun the output
	}
	if err != nil {
		return nil, err
	}
	return new(finish(side, rows, wrap(d.predictors.shape(rows.len()), predictors.out))), nil
}

// compressed is a sparse matrix as a list of lines, which are rows or columns.
type compressed struct {
	starts, indexes []int
	values          []float64
}

// NNZ returns the number of stored cells.
func (c *compressed) NNZ() int { return len(c.values) }

func (c *compressed) at(line, index int) float64 {
	if k, found := slices.BinarySearch(c.indexes[c.starts[line]:c.starts[line+1]], index); found {
		return c.values[c.starts[line]+k]
	}
	return 0
}

// CSR is a design matrix in compressed sparse rows. It is a [mat.Matrix].
type CSR struct {
	shape
	compressed
}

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
type CSC struct {
	shape
	compressed
}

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
