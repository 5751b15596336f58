package dense

const badShape = "dense: dimension mismatch"

// Matrix is a view of row-major storage. Copies of it share that storage.
type Matrix struct {
	Rows, Cols int
	Stride     int // the distance in Data from one row to the next
	Data       []float64
}

// New returns a matrix of zeros.
func New(rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, rows*cols)}
}

// Row returns a view of row i.
func (m Matrix) Row(i int) []float64 {
	if m.Cols == 0 {
		return nil
	}
	return m.Data[i*m.Stride:][:m.Cols]
}

// At returns the element in row i and column j.
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set sets the element in row i and column j.
func (m Matrix) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Slice returns a view of the rows from top to bottom and the columns from left
// to right. It leaves out row bottom and column right.
func (m Matrix) Slice(top, bottom, left, right int) Matrix {
	if top < 0 || top > bottom || bottom > m.Rows || left < 0 || left > right || right > m.Cols {
		panic(badShape)
	}
	view := Matrix{Rows: bottom - top, Cols: right - left, Stride: m.Stride}
	if view.Rows > 0 && view.Cols > 0 {
		view.Data = m.Data[top*m.Stride+left : (bottom-1)*m.Stride+right]
	}
	return view
}

// Clone returns a copy of m with storage of its own.
func (m Matrix) Clone() Matrix {
	clone := New(m.Rows, m.Cols)
	clone.CopyFrom(m)
	return clone
}

// Clear sets every element to zero.
func (m Matrix) Clear() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// CopyFrom sets m to src, which must have its shape and not overlap it.
func (m Matrix) CopyFrom(src Operand) {
	from := viewOf(src)
	if rows, cols := from.dims(); rows != m.Rows || cols != m.Cols {
		panic(badShape)
	}
	if from.transposed {
		transpose(m, from.stored)
		return
	}
	for i := range m.Rows {
		copy(m.Row(i), from.stored.Row(i))
	}
}

// Mirror copies the lower triangle of a square matrix onto the upper.
func (m Matrix) Mirror() {
	if m.order() <= leafOrder {
		for i := range m.Rows {
			for j, v := range m.Row(i)[:i] {
				m.Set(j, i, v)
			}
		}
		return
	}
	first, below, second := m.split()
	first.Mirror()
	transpose(m.Slice(0, first.Rows, first.Cols, m.Cols), below)
	second.Mirror()
}

// order returns the number of rows of m, which must be square.
func (m Matrix) order() int {
	if m.Rows != m.Cols {
		panic(badShape)
	}
	return m.Rows
}

// split cuts the lower triangle of m into two triangles on the diagonal, and
// the rectangle that is below the first and left of the second.
func (m Matrix) split() (first, below, second Matrix) {
	n := m.order()
	h := half(n)
	return m.Slice(0, h, 0, h), m.Slice(h, n, 0, h), m.Slice(h, n, h, n)
}

// leafOrder is the size at which halving stops.
const leafOrder = 2 * tileCols

// half returns where to cut n > leafOrder in two, so that the first part is whole tiles.
func half(n int) int { return roundUp(n/2, tileCols) }

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// transpose sets dst to the transpose of src, a strip at a time so that every
// cache line that it touches is used whole.
func transpose(dst, src Matrix) {
	const stripRows = 8
	for top := 0; top < src.Rows; top += stripRows {
		strip := src.Slice(top, min(top+stripRows, src.Rows), 0, src.Cols)
		if strip.Cols > 0 {
			transposeStrip(dst.Data[top:], dst.Stride, strip)
		}
	}
}

// Operand is a [Matrix], or the transpose of one from [Matrix.T].
type Operand interface{ isOperand() }

// T returns the transpose of m, without copying it.
func (m Matrix) T() Operand { return transposed(m) }

type transposed Matrix

func (Matrix) isOperand()     {}
func (transposed) isOperand() {}

// view is an Operand as a concrete type, which needs no allocation.
type view struct {
	stored     Matrix
	transposed bool
}

func viewOf(op Operand) view {
	if m, ok := op.(Matrix); ok {
		return m.plain()
	}
	return Matrix(op.(transposed)).flipped()
}

func (m Matrix) plain() view   { return view{stored: m} }
func (m Matrix) flipped() view { return view{stored: m, transposed: true} }

func (v view) t() view { return view{stored: v.stored, transposed: !v.transposed} }

func (v view) dims() (rows, cols int) {
	if v.transposed {
		return v.stored.Cols, v.stored.Rows
	}
	return v.stored.Rows, v.stored.Cols
}

func (v view) slice(top, bottom, left, right int) view {
	if v.transposed {
		return v.stored.Slice(left, right, top, bottom).flipped()
	}
	return v.stored.Slice(top, bottom, left, right).plain()
}

// like returns m, transposed if v is.
func (v view) like(m Matrix) view { return view{stored: m, transposed: v.transposed} }
