package covariance

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
	"github.com/termwise/termwise/modelcols"
)

// Form is the quadratic form xᵀVx, which is the variance of the linear
// predictor of a row x. Its cost follows the non-zero cells of the row, not the
// width. It is safe for concurrent use.
//
// Give each coefficient j the vector rⱼ of its entries in the root. The form is
// the squared length of Σ xⱼrⱼ. Summing those long vectors is accurate but slow.
// Summing xᵢxⱼ⟨rᵢ, rⱼ⟩ over the non-zero cells is fast, but cancels when
// columns are nearly collinear, as a date is with the intercept.
//
// Such columns are mostly the d that have no factor. So the vectors are first
// rotated until those d lie in the first d coordinates. That head of the sum is
// formed directly, and only its tail comes from inner products. A row that
// cancels even so has its tail formed directly too.
type Form struct {
	head, tail dense.Matrix // a row for each coefficient
	lengths    []float64    // of the rows of tail

	// The inner products of the rows of tail, packed below the diagonal. Each is
	// computed when first needed, and until then has the bits of zero.
	products []atomic.Uint64
}

// NewForm returns the form for the columns of a layout, which are the first
// coefficients of root.
func NewForm(root [][]float64, layout *apply.Layout) *Form {
	width := layout.Width()
	rows := byCoefficient(root, width)
	sparsity := modelcols.SparsityOf(layout)
	split := rows.Cols
	if len(sparsity.Dense) < min(width, rows.Cols) {
		split = len(sparsity.Dense)
		for c, j := range sparsity.Dense {
			reflectOntoAxis(rows.Slice(0, width, c, rows.Cols), j)
		}
	}
	f := &Form{head: rows.Slice(0, width, 0, split), tail: rows.Slice(0, width, split, rows.Cols)}
	if f.tail.Cols == 0 {
		return f
	}
	for j := range width {
		f.lengths = append(f.lengths, floats.Norm(f.tail.Row(j), 2))
	}
	if sparsity.MostCells > 1 {
		f.products = make([]atomic.Uint64, width*(width-1)/2)
	}
	return f
}

// byCoefficient returns a matrix with a row for each of the first width
// coefficients and a column for each vector. The covariance of two coefficients
// is the inner product of their rows.
func byCoefficient(root [][]float64, width int) dense.Matrix {
	const atOnce = 16 // vectors, so that each row is written a cache line or two at once
	m := dense.New(width, len(root))
	for first := 0; first < len(root); first += atOnce {
		vectors := root[first:min(first+atOnce, len(root))]
		for j := range width {
			row := m.Row(j)[first:]
			for c, vector := range vectors {
				row[c] = vector[j]
			}
		}
	}
	return m
}

// reflectOntoAxis applies to every row the Householder reflection that leaves
// row j with zeros after its first element.
func reflectOntoAxis(rows dense.Matrix, j int) {
	length := floats.Norm(rows.Row(j), 2)
	if length == 0 {
		return
	}
	normal := slices.Clone(rows.Row(j))
	for c := range normal {
		normal[c] /= length
	}
	sign := math.Copysign(1, normal[0])
	normal[0] += sign
	for i := range rows.Rows {
		row := rows.Row(i)
		vec.AddScaled(row, -vec.Dot(normal, row)/math.Abs(normal[0]), normal)
	}
	clear(rows.Row(j))
	rows.Set(j, 0, -sign*length)
}

// Eval sets dst[i] to the form of row i of x.
func (f *Form) Eval(dst []float64, x cross.Rows) {
	clear(dst)
	if sparse, ok := x.Sparse(); ok {
		f.addHeads(dst, &sparse)
		f.addTails(dst, &sparse)
		return
	}
	rows, _ := x.Dense()
	for _, piece := range []dense.Matrix{f.head, f.tail} {
		sums := dense.New(rows.Rows, piece.Cols)
		dense.AddProduct(sums, 1, rows, piece)
		for i := range dst {
			dst[i] += vec.Dot(sums.Row(i), sums.Row(i))
		}
	}
}

// addTails adds the squared length of each row's tail to that of its head.
func (f *Form) addTails(dst []float64, x *cross.Sparse) {
	if f.tail.Cols == 0 {
		return
	}
	const (
		mostCells  = 32   // beyond which a row's pairs of cells are too many
		mostCancel = 1e-5 // which leaves about 11 digits
	)
	var sum []float64
	for i := range dst {
		start, end := x.Starts[i], x.Starts[i+1]
		cells, weights := x.Columns[start:end], x.Values[start:end]
		if len(cells) <= mostCells {
			square, bound := f.tailByProducts(cells, weights)
			if dst[i]+square >= mostCancel*bound {
				dst[i] += square
				continue
			}
		}
		sum = append(sum[:0], make([]float64, f.tail.Cols)...)
		for k, j := range cells {
			vec.AddScaled(sum, weights[k], f.tail.Row(int(j)))
		}
		dst[i] += vec.Dot(sum, sum)
	}
}

// addHeads adds the squared length of each row's head, a coordinate at a time.
func (f *Form) addHeads(dst []float64, x *cross.Sparse) {
	coordinate := make([]float64, len(dst))
	for c := range f.head.Cols {
		clear(coordinate)
		for k, j := range x.WholeColumns {
			if entry := f.head.At(j, c); entry != 0 {
				vec.AddScaled(coordinate, entry, x.Whole[k][:x.Len])
			}
		}
		for i, v := range coordinate {
			for k := x.Starts[i]; k < x.Starts[i+1]; k++ {
				v += x.Values[k] * f.head.At(int(x.Columns[k]), c)
			}
			dst[i] += v * v
		}
	}
}

// tailByProducts returns the squared length of a row's tail, and what that
// would be if nothing cancelled. The columns must be in increasing order.
func (f *Form) tailByProducts(columns []int32, values []float64) (square, bound float64) {
	var length float64
	for k, j := range columns {
		own := math.Abs(values[k]) * f.lengths[j]
		length += own
		square += own * own
		for earlier, i := range columns[:k] {
			square += 2 * values[k] * values[earlier] * f.product(int(i), int(j))
		}
	}
	return square, length * length
}

// product returns the inner product of rows i and j of the tail, for i < j.
func (f *Form) product(i, j int) float64 {
	cached := &f.products[j*(j-1)/2+i]
	if bits := cached.Load(); bits != 0 {
		return math.Float64frombits(bits)
	}
	product := vec.Dot(f.tail.Row(i), f.tail.Row(j))
	if product == 0 {
		product = math.Copysign(0, -1) // whose bits say that it is known
	}
	cached.Store(math.Float64bits(product))
	return product
}
