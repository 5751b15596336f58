package absorbfit

import (
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
	"github.com/termwise/termwise/fit/internal/within"
	"github.com/termwise/termwise/modelcols"
)

// block is some consecutive rows. A slice that the fit does not have is nil.
type block struct {
	// Rows has the groups, the slopes and the weights of the regression at hand.
	within.Rows
	matrices []dense.Matrix // the predictors, then each part of instruments
	response []float64      // of that regression

	y, offset         []float64
	precision, counts []float64
	trials            []float64
	clusters          [][]int32
}

// count returns how many observations row i stands for, if it has a weight.
func (b *block) count(i int) float64 { return at(b.counts, i, 1) }

func at(values []float64, i int, byDefault float64) float64 {
	if values == nil {
		return byDefault
	}
	return values[i]
}

// sized returns n elements in the memory of a buffer, whose values it does not clear.
func sized[T any](buffer *[]T, n int) []T {
	*buffer = slices.Grow((*buffer)[:0], n)[:n]
	return *buffer
}

// reader turns the matrices of a frame into blocks for least squares. What it
// returns is valid until its next call.
type reader struct {
	structure *Structure
	basis     within.Basis // which is empty until it is known

	block                    block
	prior, response, offsets []float64
}

func (r *reader) read(m *fit.Matrices) (*block, error) {
	s, b := r.structure, &r.block
	if b.Codes == nil {
		b.Codes = make([][]int32, len(s.Factors))
		b.Values = make([][]float64, len(s.shape.Columns))
	}
	b.Len = m.Len()
	b.matrices = append(b.matrices[:0], view(m.Predictors))
	next := 0
	for i, values := range m.Auxiliary {
		switch values.Term.Role() {
		case InstrumentRole:
			b.matrices = append(b.matrices, view(m.Parts(i)[instrumentsOperand]))
		case EffectRole:
			t := &s.terms[next]
			next++
			b.Codes[t.factor] = values.Factors[groupOperand].Codes
			if t.slopes > 0 {
				r.readSlopes(t, view(m.Parts(i)[0]))
			}
		}
	}
	for _, codes := range slices.Concat(b.Codes, m.Clusters) {
		if slices.Contains(codes, modelcols.UnseenGroup) {
			return nil, diag.ErrChanged
		}
	}
	r.basis.Apply(s.shape, &b.Rows)

	b.y = m.Y
	b.precision = m.Weights
	b.counts = m.Counts
	b.trials = m.Trials
	b.clusters = m.Clusters
	switch {
	case m.Counts == nil:
		b.Weights = m.Weights
	case m.Weights == nil:
		b.Weights = m.Counts
	default:
		b.Weights = sized(&r.prior, b.Len)
		vec.Mul(b.Weights, m.Weights, m.Counts)
	}
	b.response = m.Y
	b.offset = m.OffsetTo(r.offsets)
	if b.offset != nil {
		r.offsets = b.offset
		b.response = sized(&r.response, b.Len)
		copy(b.response, m.Y)
		vec.AddScaled(b.response, -1, b.offset)
	}
	return b, nil
}

func (r *reader) readSlopes(t *effectTerm, z dense.Matrix) {
	first := r.structure.shape.FirstColumn(t.factor) + r.structure.column(t)
	for j := range z.Cols {
		values := sized(&r.block.Values[first+j], z.Rows)
		for i := range values {
			values[i] = z.Data[i*z.Stride+j]
		}
	}
}

func view(m *modelcols.Matrix) dense.Matrix {
	raw := m.RawMatrix()
	return dense.Matrix{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Cols, Data: raw.Data}
}

// cloneRows returns the groups, slopes and weights in memory of their own.
func (b *block) cloneRows() within.Rows {
	return within.Rows{Len: b.Len, Codes: cloneEach(b.Codes), Values: cloneEach(b.Values), Weights: slices.Clone(b.Weights)}
}

func cloneEach[T any](lists [][]T) [][]T {
	clones := slices.Clone(lists)
	for k, list := range lists {
		clones[k] = slices.Clone(list)
	}
	return clones
}

// residualizer takes the effects from the variables of one block after another.
type residualizer struct {
	structure *Structure
	// negated has the effects of each variable times -1, or is nil if none are known yet.
	negated within.Table

	quads []within.Quad
	cells []float64
}

// batch returns what the effects leave of the variables from number Lanes·index on.
func (r *residualizer) batch(b *block, index int) []within.Quad {
	s := r.structure
	quads := sized(&r.quads, b.Len)
	clear(quads)
	for lane := range min(within.Lanes, s.response()+1-index*within.Lanes) {
		values, stride := b.response, 1
		if v := index*within.Lanes + lane; v < s.response() {
			values, stride = b.cellsOf(s.variables[v])
		}
		for i := range quads {
			quads[i][lane] = values[i*stride]
		}
	}
	if r.negated != nil {
		s.shape.Gather(quads, &b.Rows, r.negated[index])
	}
	return quads
}

// cellsOf returns where a variable's values are: that of row i is values[i*stride].
func (b *block) cellsOf(v variable) (values []float64, stride int) {
	if v.matrix == constantMatrix {
		return one, 0
	}
	m := b.matrices[v.matrix]
	return m.Data[v.column:], m.Stride
}

var one = []float64{1}

// residuals returns what the effects leave of the variables, and of the response.
func (r *residualizer) residuals(b *block) (x dense.Matrix, y []float64) {
	width := r.structure.response()
	cells := sized(&r.cells, b.Len*(width+1))
	x = dense.Matrix{Rows: b.Len, Cols: width, Stride: width, Data: cells[:b.Len*width]}
	y = cells[b.Len*width:]
	var quads []within.Quad
	for v := range width + 1 {
		lane := v % within.Lanes
		if lane == 0 {
			quads = r.batch(b, v/within.Lanes)
		}
		dst, stride := y, 1
		if v < width {
			dst, stride = x.Data[v:], width
		}
		for i := range quads {
			dst[i*stride] = quads[i][lane]
		}
	}
	return x, y
}
