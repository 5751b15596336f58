package cross

import (
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/doubled"
	"github.com/termwise/termwise/fit/internal/vec"
)

// sums is a symmetric matrix of cross-products in doubled precision. A row is
// scaled in plain precision, as it is for the QR, and its products are exact.
//
// The matrix is the sum of three pieces. Indicators of one factor never meet
// each other, so they touch only the first two, and take memory in proportion
// to their number.
type sums struct {
	// Squares has the products of sparse cells with themselves.
	Squares doubled.Vector

	// Border has a row for each column of the matrix, which holds the products
	// of its sparse cells with each of the WholeColumns. Rows are padded to
	// whole registers.
	Border       doubled.Vector
	WholeColumns []int

	// Lower has all the rest, by rows up to the diagonal. A row is empty until
	// it is needed.
	Lower []doubled.Vector

	long [][]float64 // rows with many cells, which wait to be added together
}

// A column is in range if the sum of its squares is zero or between these
// bounds. No low part that matters can then underflow, and no product overflow.
const (
	leastSquare = 1e-260
	mostSquare  = 1e280
)

func newSums(order int) *sums {
	return &sums{Squares: doubled.NewVector(order), Lower: make([]doubled.Vector, order)}
}

func (s *sums) order() int { return len(s.Lower) }

// row returns row i of Lower.
func (s *sums) row(i int) doubled.Vector {
	if s.Lower[i].Hi == nil {
		s.Lower[i] = doubled.NewVector(i + 1)
	}
	return s.Lower[i]
}

// borderWidth returns the padded width of Border.
func (s *sums) borderWidth() int {
	return (len(s.WholeColumns) + doubled.Lanes - 1) / doubled.Lanes * doubled.Lanes
}

// useBorder makes the border, or checks that it has the given columns.
func (s *sums) useBorder(wholeColumns []int) {
	if s.WholeColumns == nil {
		s.WholeColumns = slices.Clone(wholeColumns)
		s.Border = doubled.NewVector(s.order() * s.borderWidth())
	}
	if !slices.Equal(s.WholeColumns, wholeColumns) {
		panic(badShape)
	}
}

// addSparse adds the products of scaled rows. scale may be nil.
func (s *sums) addSparse(x Sparse, scale []float64, work *scratch) {
	cells := x.Starts[x.Len]
	x.Starts = x.Starts[:x.Len+1]
	x.Columns = x.Columns[:cells]
	x.Values = x.Values[:cells]
	if scale != nil {
		x = scaled(x, scale, work)
	}
	s.addWhole(x)
	s.addBorder(x, work)
	s.addCells(x)
}

// scaled multiplies each row of x by its scale. It reuses x.Whole for the list of columns.
func scaled(x Sparse, scale []float64, work *scratch) Sparse {
	columns := resized(&work.columns, len(x.Whole)*x.Len)
	for k, column := range x.Whole {
		x.Whole[k] = columns[k*x.Len:][:x.Len]
		vec.Mul(x.Whole[k], column, scale)
	}
	before := x.Values
	after := resized(&work.values, len(before))
	k := 0
	for i, end := range x.Starts[1:] {
		factor := scale[i]
		for ; k < int(end); k++ {
			after[k] = factor * before[k]
		}
	}
	x.Values = after
	return x
}

// addWhole adds the products of the whole columns with each other.
func (s *sums) addWhole(x Sparse) {
	const longestDot = 1024 // which bounds its error
	for top := 0; top < x.Len; top += longestDot {
		bottom := min(top+longestDot, x.Len)
		for a, i := range x.WholeColumns {
			column := x.Whole[a][top:bottom]
			for b, j := range x.WholeColumns[:a+1] {
				sum := doubled.Dot(doubled.Plain(column), doubled.Plain(x.Whole[b][top:bottom]))
				s.row(max(i, j)).AddAt(min(i, j), sum)
			}
			if s.row(i).Hi[i] == 0 && slices.ContainsFunc(column, isNotZero) {
				s.markUnderflow(i)
			}
		}
	}
}

func isNotZero(v float64) bool { return v != 0 }

// markUnderflow records that column j is not zero, though its squares may be.
func (s *sums) markUnderflow(j int) {
	s.Squares.AddAt(j, doubled.Number{Hi: math.SmallestNonzeroFloat64})
}

// addBorder adds the products of the sparse cells with the whole columns.
func (s *sums) addBorder(x Sparse, work *scratch) {
	if len(x.WholeColumns) == 0 {
		return
	}
	s.useBorder(x.WholeColumns)
	width := s.borderWidth()
	rows := resized(&work.rows, x.Len*width)
	clear(rows)
	for k, column := range x.Whole {
		for i, v := range column[:x.Len] {
			rows[i*width+k] = v
		}
	}
	s.Border.AddSparseProduct(x.Starts, x.Columns, x.Values, rows, width)
}

// addCells adds the products of the sparse cells with each other.
func (s *sums) addCells(x Sparse) {
	// A product costs about a sixth as much in a register, zeros and all.
	fewestLong := max(16, s.order()/6)
	for i := 0; ; {
		// The kernel stops at a row that is long, or that needs an empty row of Lower.
		i += doubled.AddOuterProducts(s.Squares, s.Lower, x.Starts[i:], x.Columns, x.Values, fewestLong)
		if i == x.Len {
			break
		}
		columns, values := x.cells(i)
		if len(columns) >= fewestLong {
			s.addLong(columns, values)
			i++
		} else if !s.makeRows(columns[1:]) {
			panic("cross: the columns of a sparse row do not ascend")
		}
	}
	for k, v := range x.Values {
		if v*v == 0 && v != 0 {
			s.markUnderflow(int(x.Columns[k]))
		}
	}
}

// makeRows makes some rows of Lower, and reports whether any was empty.
func (s *sums) makeRows(rows []int32) (made bool) {
	for _, i := range rows {
		made = made || s.Lower[i].Hi == nil
		s.row(int(i))
	}
	return made
}

// longBatch is how many long rows are added in one sweep of the matrix.
const longBatch = 16

// addLong adds a row with many cells, such as the last level of a sum coding has.
func (s *sums) addLong(columns []int32, values []float64) {
	row := make([]float64, s.order())
	for k, j := range columns {
		row[j] = values[k]
	}
	s.long = append(s.long, row)
	if len(s.long) == longBatch {
		s.settle()
	}
}

// addDense adds the products of the rows of x.
func (s *sums) addDense(x dense.Matrix) {
	for i := range x.Rows {
		s.long = append(s.long, x.Row(i))
	}
	s.settle()
}

// settle adds the long rows.
func (s *sums) settle() {
	for batch := range slices.Chunk(s.long, longBatch) {
		for j := range s.order() {
			for _, row := range batch {
				if row[j] == 0 {
					continue
				}
				s.row(j).AddScaled(doubled.Number{Hi: row[j]}, doubled.Plain(row[:j+1]))
				if row[j]*row[j] == 0 {
					s.markUnderflow(j)
				}
			}
		}
	}
	s.long = nil
}

// merge adds other, which is settled and is not used again.
func (s *sums) merge(other *sums) {
	s.Squares.Add(other.Squares)
	if other.WholeColumns != nil {
		s.useBorder(other.WholeColumns)
		s.Border.Add(other.Border)
	}
	for i, row := range other.Lower {
		if s.Lower[i].Hi == nil {
			s.Lower[i] = row
		} else {
			s.Lower[i].Add(row)
		}
	}
}

// inRange reports whether every column is in range.
func (s *sums) inRange() bool {
	for j, row := range s.Lower {
		squares := s.Squares.Hi[j]
		if row.Hi != nil {
			squares += row.Hi[j]
		}
		if squares != 0 && !(squares >= leastSquare && squares <= mostSquare) {
			return false
		}
	}
	return true
}

// gather adds the other pieces to Lower, and returns it with every row filled.
// s is not used again.
func (s *sums) gather() []doubled.Vector {
	width := s.borderWidth()
	for i := range s.order() {
		s.row(i).AddAt(i, s.Squares.At(i))
		for k, j := range s.WholeColumns {
			s.row(max(i, j)).AddAt(min(i, j), s.Border.At(i*width+k))
		}
	}
	return s.Lower
}
