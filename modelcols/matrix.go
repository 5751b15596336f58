package modelcols

import (
	"errors"
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
)

// shape is what every form of a design matrix has.
type shape struct {
	design *apply.Design
	layout *apply.Layout
	rows   int
}

// Dims returns the numbers of rows and columns, either of which may be zero.
func (s shape) Dims() (rows, columns int) { return s.rows, s.layout.Width() }

// Names returns the names of the columns.
func (s shape) Names() []string { return s.layout.Names() }

// Layout returns the map between terms and columns.
func (s shape) Layout() *apply.Layout { return s.layout }

// Design returns the design that the matrix was built from, which codes new
// data the same way. It is nil for a plain matrix.
func (s shape) Design() *apply.Design { return s.design }

// check panics on a bad index, as gonum's matrices do.
func (s shape) check(i, j int) {
	if i < 0 || i >= s.rows {
		panic(mat.ErrRowAccess)
	}
	if j < 0 || j >= s.layout.Width() {
		panic(mat.ErrColAccess)
	}
}

// dense is what [Matrix] and [Matrix32] share.
type dense[T float64 | float32] struct {
	shape
	data []T
}

// At returns the value in row i and column j.
func (d *dense[T]) At(i, j int) float64 {
	d.check(i, j)
	return float64(d.data[i*d.layout.Width()+j])
}

func (d *dense[T]) row(i int) []T {
	width := d.layout.Width()
	return d.data[i*width : (i+1)*width : (i+1)*width]
}

// Matrix is a dense, row-major design matrix with named columns. It is a
// [mat.Matrix], and gonum's fast paths apply to it. Its memory is the caller's.
type Matrix struct{ dense[float64] }

// newMatrix returns a matrix with no cells, and its storage.
func newMatrix() (*Matrix, *dense[float64]) {
	m := new(Matrix)
	return m, &m.dense
}

// NewMatrix returns a copy of a plain matrix as a design matrix. Without
// names, its columns are named column0, column1 and so on.
func NewMatrix(values mat.Matrix, names ...string) (*Matrix, error) {
	if values == nil {
		return nil, errors.New("the matrix is nil")
	}
	rows, width := values.Dims()
	if len(names) == 0 {
		names = make([]string, width)
		for j := range names {
			names[j] = "column" + strconv.Itoa(j)
		}
	}
	if len(names) != width {
		return nil, fmt.Errorf("the matrix has %d columns, but %d names", width, len(names))
	}
	layout, err := apply.NewLayout(names...)
	if err != nil {
		return nil, err
	}
	m := &Matrix{dense[float64]{shape{layout: layout, rows: rows}, make([]float64, rows*width)}}
	if width == 0 { // gonum would panic
		return m, nil
	}
	for i := range rows {
		mat.Row(m.RawRowView(i), i, values)
	}
	return m, nil
}

// T returns the transpose, without a copy.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// RawRowView returns row i, without a copy.
func (m *Matrix) RawRowView(i int) []float64 { return m.row(i) }

// RawMatrix returns the storage.
func (m *Matrix) RawMatrix() blas64.General {
	return blas64.General{Rows: m.rows, Cols: m.layout.Width(), Stride: max(m.layout.Width(), 1), Data: m.data}
}

// String shows the first rows and columns under their names, and the columns of each term.
func (m *Matrix) String() string { return describe(m, m.shape) }

// Matrix32 is a [Matrix] that stores float32 values.
type Matrix32 struct{ dense[float32] }

func newMatrix32() (*Matrix32, *dense[float32]) {
	m := new(Matrix32)
	return m, &m.dense
}

// T returns the transpose, without a copy.
func (m *Matrix32) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// RawRowView returns row i, without a copy.
func (m *Matrix32) RawRowView(i int) []float32 { return m.row(i) }

// RawMatrix32 returns the storage.
func (m *Matrix32) RawMatrix32() blas32.General {
	return blas32.General{Rows: m.rows, Cols: m.layout.Width(), Stride: max(m.layout.Width(), 1), Data: m.data}
}

// String is as for [Matrix].
func (m *Matrix32) String() string { return describe(m, m.shape) }
