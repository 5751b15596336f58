package cross

import (
	"bytes"
	"encoding/gob"
	"sync"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/vec"
)

// Plan says what a [Squares] gathers.
type Plan struct {
	// Width is the number of predictors. If it is one more than the rows have,
	// the last is a column of ones.
	Width int

	// Intercept is whether the first column is all ones, which lets the others be shifted.
	Intercept bool

	// Tolerance is the relative error in a variance that plain products may
	// cause. It is never taken as less than 1e-13.
	Tolerance float64

	// Dense is whether sparse rows are to be made dense; see [SparseIsFaster].
	Dense bool

	// OnlyQR forbids cross-products, for when they have failed.
	OnlyQR bool
}

// SparseIsFaster reports whether rows of the given width are better taken in
// sparse form, if they have so many whole columns and, on average, other cells.
func SparseIsFaster(width, whole int, cells float64) bool {
	// The costs are in nanoseconds for a row, to build it and to add it.
	p, d := float64(width), float64(whole+1)
	sparseCost := 20 + 0.17*d*d + 0.5*d*cells + 1.5*cells*cells + 6*cells
	denseCost := 0.04*p*p + p
	return sparseCost < denseCost
}

// Squares gathers the sums of squares and products of scaled rows of [X y].
type Squares struct {
	gathered

	factored  int      // how many dense rows have gone to the QR
	nextTrial int      // how many it takes before they are next judged
	shifted   *shifted // or nil, until they pass
}

// gathered is what merges. Each row is in one of Factor and Sums, and either may be nil.
type gathered struct {
	Plan   Plan
	Factor *qr.Triangle
	Sums   *sums

	// Exposure holds, for each column, the sum of its squares as they entered
	// plain products. It is nil if none did.
	Exposure []float64
}

// NewSquares returns the squares of no rows.
func NewSquares(plan Plan) *Squares {
	return &Squares{gathered: gathered{Plan: plan}, nextTrial: firstTrial(plan.Width)}
}

// scratch is the working space of one call.
type scratch struct {
	ones, zeros, rows, columns, values []float64

	whole        [][]float64
	wholeColumns []int
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

// Add takes in the rows of x with the response y, each multiplied by its scale.
// A nil y is all zeros, and a nil scale all ones. Squares that merge must all
// have a response or none, and the same whole columns. No argument is modified.
func (q *Squares) Add(x Rows, y, scale []float64) {
	n, width := x.Dims()
	if width != q.Plan.Width && width != q.Plan.Width-1 || y != nil && len(y) != n || scale != nil && len(scale) != n {
		panic(badShape)
	}
	if n == 0 {
		return
	}
	work := scratchPool.Get().(*scratch)
	defer scratchPool.Put(work)
	switch {
	case x.isSparse && !q.Plan.Dense && !q.Plan.OnlyQR:
		q.addSparse(x.sparse, y, scale, work)
	case !x.isSparse && width == q.Plan.Width:
		q.addDense(x.dense, y, scale, work)
	default:
		q.addCopy(x, y, scale, work)
	}
}

// addSparse treats the constant and the response as more whole columns.
func (q *Squares) addSparse(x Sparse, y, scale []float64, work *scratch) {
	columns := append(work.wholeColumns[:0], x.WholeColumns...)
	whole := append(work.whole[:0], x.Whole...)
	if x.Width < q.Plan.Width {
		columns = append(columns, x.Width)
		whole = append(whole, filled(&work.ones, x.Len, 1))
	}
	if y != nil {
		columns = append(columns, q.Plan.Width)
		whole = append(whole, y)
	}
	x.WholeColumns, x.Whole = columns, whole
	q.sums().addSparse(x, scale, work)

	clear(whole) // the pool must not keep the caller's table alive
	work.wholeColumns, work.whole = columns, whole
}

// addCopy makes rows dense, and gives them the constant if the plan has one.
func (q *Squares) addCopy(x Rows, y, scale []float64, work *scratch) {
	const mostRows = 256
	n, width := x.Dims()
	for top := 0; top < n; top += mostRows {
		bottom := min(top+mostRows, n)
		rows := DenseRows(resized(&work.rows, (bottom-top)*q.Plan.Width), bottom-top, q.Plan.Width).dense
		x.copyTo(rows, top)
		for i := 0; width < rows.Cols && i < rows.Rows; i++ {
			rows.Set(i, width, 1)
		}
		q.addDense(rows, part(y, top, bottom), part(scale, top, bottom), work)
	}
}

func (q *Squares) addDense(x dense.Matrix, y, scale []float64, work *scratch) {
	if q.shifted != nil {
		if scale == nil {
			scale = filled(&work.ones, x.Rows, 1)
		}
		q.shifted.add(x, y, scale)
		if q.shifted.rows >= mostShiftedRows {
			q.settle()
		}
		return
	}

	if q.Factor == nil {
		q.Factor = qr.New(q.Plan.Width)
	}
	response := y
	if y == nil {
		response = filled(&work.zeros, x.Rows, 0)
	}
	q.Factor.Add(x.Data, response, scale)
	q.factored += x.Rows
	if q.factored >= q.nextTrial && q.Plan.Width >= FewestShiftedColumns && !q.Plan.OnlyQR {
		q.shifted = tryShifting(q.Factor, q.Plan, y != nil)
		q.nextTrial = 4 * q.factored
	}
}

func (q *Squares) sums() *sums {
	if q.Sums == nil {
		q.Sums = newSums(q.Plan.Width + 1)
	}
	return q.Sums
}

// settle moves what waits in scratch space to the fields that merge.
func (q *Squares) settle() {
	if q.shifted != nil && q.shifted.rows > 0 {
		q.expose(q.shifted.moveTo(q.sums()))
	}
	if q.Sums != nil {
		q.Sums.settle()
	}
}

func (q *Squares) expose(squares []float64) {
	if q.Exposure == nil {
		q.Exposure = make([]float64, q.Plan.Width+1)
	}
	vec.AddScaled(q.Exposure, 1, squares)
}

// Merge takes in the rows of other, which has the same plan and is not used again.
func (q *Squares) Merge(other *Squares) {
	if other.Plan != q.Plan {
		panic(badShape)
	}
	other.settle()
	if q.Factor == nil {
		q.Factor = other.Factor
	} else if other.Factor != nil {
		q.Factor.Merge(other.Factor)
	}
	if q.Sums == nil {
		q.Sums = other.Sums
	} else if other.Sums != nil {
		q.Sums.merge(other.Sums)
	}
	if other.Exposure != nil {
		q.expose(other.Exposure)
	}
}

// Triangle returns the factor R of all the rows, after which q is not used
// again. If it reports false, cross-products could not keep the digits, and the
// rows must be added again under [Plan.OnlyQR]. That is rare: either the values
// of a column are beyond about 1e±130, or dense rows have ended far worse
// conditioned than they began.
func (q *Squares) Triangle() (t *qr.Triangle, ok bool) {
	q.settle()
	switch {
	case q.Sums == nil && q.Factor == nil:
		return qr.New(q.Plan.Width), true
	case q.Sums == nil:
		return q.Factor, true
	case q.Factor != nil:
		q.Sums.addDense(q.Factor.Factor())
	}
	if !q.Sums.inRange() {
		return nil, false
	}
	t = q.Sums.factor()
	if q.Exposure != nil && !(amplification(t, q.Exposure) <= q.Plan.mostAmplification()) {
		return nil, false
	}
	return t, true
}

// MarshalBinary encodes the squares exactly.
func (q *Squares) MarshalBinary() ([]byte, error) {
	q.settle()
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(q.gathered)
	return b.Bytes(), err
}

// UnmarshalBinary replaces q with the squares that data encodes.
func (q *Squares) UnmarshalBinary(data []byte) error {
	var decoded gathered
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&decoded); err != nil {
		return err
	}
	*q = *NewSquares(decoded.Plan)
	q.gathered = decoded
	return nil
}
