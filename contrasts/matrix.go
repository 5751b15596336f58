package contrasts

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/limits"
)

// Label names one column of a contrast matrix, once for each convention.
type Label struct {
	Name   string // as StatsModels.jl has it: "b" gives the column "a: b"
	Suffix string // as patsy has it: "[T.b]" gives the column "a[T.b]"
}

// Labels returns a label for each name, with the name in brackets as its suffix.
func Labels(names ...string) []Label {
	labels := make([]Label, len(names))
	for j, name := range names {
		labels[j] = Label{Name: name, Suffix: "[" + name + "]"}
	}
	return labels
}

// Matrix is an immutable contrast matrix: a row per level, and a labelled
// column per predictor. It is a [mat.Matrix] that stores only non-zero cells.
type Matrix struct {
	width int
	label labeller

	// The cells, in compressed sparse rows.
	rowEnds []int32 // where each row ends in columns and values
	columns []int32
	values  []float64
}

// labeller makes a column's label on demand, since most of a large factor's are never asked for.
type labeller func(column int) Label

// setCell sets the cell in column j of the row that is being built.
type setCell func(j int, v float64)

// NewMatrix returns a copy of values as a contrast matrix, with a label per
// column. It reads only the non-zero cells of a [mat.RowNonZeroDoer].
func NewMatrix(values mat.Matrix, labels []Label) (*Matrix, error) {
	if values == nil {
		return nil, errors.New("the contrast matrix is nil")
	}
	rows, width := values.Dims()
	if len(labels) != width {
		return nil, fmt.Errorf("the contrast matrix has %d columns, but %d labels", width, len(labels))
	}
	labels = slices.Clone(labels)
	label := func(j int) Label { return labels[j] }
	if sparse, ok := values.(mat.RowNonZeroDoer); ok {
		return build(rows, width, label, func(i int, set setCell) {
			sparse.DoRowNonZero(i, func(_, j int, v float64) { set(j, v) })
		})
	}
	return buildDense(rows, width, label, values.At)
}

var errTooManyCells = &limits.Error{
	What:   "non-zero cells in a contrast matrix",
	Limit:  limits.ContrastCells,
	Remedy: "code a factor with this many levels by dummy or effects coding",
}

// buildDense makes a matrix from a function that gives every cell.
func buildDense(rows, width int, label labeller, at func(i, j int) float64) (*Matrix, error) {
	if width > 0 && rows > limits.ContrastCells/width {
		return nil, errTooManyCells
	}
	return build(rows, width, label, func(i int, set setCell) {
		for j := range width {
			set(j, at(i, j))
		}
	})
}

// build makes a matrix from a function that sets the cells of row i, left to right.
func build(rows, width int, label labeller, row func(i int, set setCell)) (*Matrix, error) {
	m := &Matrix{
		width:   width,
		label:   label,
		rowEnds: make([]int32, rows),
		columns: make([]int32, 0, rows),
		values:  make([]float64, 0, rows),
	}
	var err error
	var previous int // the column of the row's last cell
	set := func(j int, v float64) {
		switch {
		case math.IsNaN(v) || math.IsInf(v, 0):
			err = errors.New("the contrast matrix has a value that is not finite")
		case j <= previous || j >= width:
			err = errors.New("the cells of a row of the contrast matrix are out of order or range")
		case len(m.values) == limits.ContrastCells:
			err = errTooManyCells
		case v != 0:
			m.appendCell(j, v)
		}
		previous = j
	}
	for i := range rows {
		previous = -1
		row(i, set)
		if err != nil {
			return nil, err
		}
		m.rowEnds[i] = int32(len(m.values))
	}
	return m, nil
}

// appendCell doubles the storage when it is full. append would grow it by a
// quarter, and so copy a large matrix many times.
func (m *Matrix) appendCell(j int, v float64) {
	if stored := len(m.values); stored == cap(m.values) {
		m.columns = slices.Grow(m.columns, stored)
		m.values = slices.Grow(m.values, stored)
	}
	m.columns = append(m.columns, int32(j))
	m.values = append(m.values, v)
}

// withConstant returns a column of ones followed by the columns of m.
func withConstant(m *Matrix, label labeller) (*Matrix, error) {
	return build(m.rows(), m.width+1, label, func(i int, set setCell) {
		set(0, 1)
		m.DoRowNonZero(i, func(_, j int, v float64) { set(j+1, v) })
	})
}

// labelsAfter returns first followed by the labels of m.
func (m *Matrix) labelsAfter(first Label) labeller {
	return func(j int) Label {
		if j == 0 {
			return first
		}
		return m.label(j - 1)
	}
}

func (m *Matrix) rows() int { return len(m.rowEnds) }

// row returns the non-zero cells of row i.
func (m *Matrix) row(i int) (columns []int32, values []float64) {
	var start int32
	if i > 0 {
		start = m.rowEnds[i-1]
	}
	return m.columns[start:m.rowEnds[i]], m.values[start:m.rowEnds[i]]
}

// Dims returns the numbers of levels and of columns.
func (m *Matrix) Dims() (levels, columns int) { return m.rows(), m.width }

// At returns what level i gives in column j.
func (m *Matrix) At(i, j int) float64 {
	if j < 0 || j >= m.width {
		panic(mat.ErrColAccess)
	}
	columns, values := m.row(i)
	if at, found := slices.BinarySearch(columns, int32(j)); found {
		return values[at]
	}
	return 0
}

// T returns the transpose, without a copy.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoRowNonZero calls fn on the non-zero cells of row i, left to right.
func (m *Matrix) DoRowNonZero(i int, fn func(i, j int, v float64)) {
	columns, values := m.row(i)
	for at, j := range columns {
		fn(i, int(j), values[at])
	}
}

// Label returns the label of column j.
func (m *Matrix) Label(j int) Label { return m.label(j) }
