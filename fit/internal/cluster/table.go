package cluster

import (
	"cmp"
	"slices"

	"github.com/termwise/termwise/fit/internal/covariance"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/vec"
)

// table is a matrix of sums of scores, with a row for each cluster.
type table struct {
	width        int
	denseColumns []int
	dense        dense.Matrix
	cells        [][]cell // of each row, outside the dense columns and in increasing order; nil if no row has any
}

type cell struct {
	column int32
	value  float64
}

// table returns a view of the sums, with a row for each slot.
func (s *Sums) table() table {
	t := table{width: s.Width, denseColumns: s.Dense}
	t.dense = dense.Matrix{Rows: len(s.Keys), Cols: len(s.Dense), Stride: len(s.Dense), Data: s.Values}
	if len(s.Cells) == 0 {
		return t
	}
	t.cells = make([][]cell, len(s.Keys))
	for place, v := range s.Cells {
		t.cells[place.Slot] = append(t.cells[place.Slot], cell{place.Column, v})
	}
	for _, row := range t.cells {
		slices.SortFunc(row, byColumn)
	}
	return t
}

func byColumn(a, b cell) int { return cmp.Compare(a.column, b.column) }

// regrouped returns the table of count rows, to which row i of t adds at groups[i].
func (t table) regrouped(groups []int32, count int) table {
	sums := table{width: t.width, denseColumns: t.denseColumns, dense: dense.New(count, t.dense.Cols)}
	for i, group := range groups {
		vec.AddScaled(sums.dense.Row(int(group)), 1, t.dense.Row(i))
	}
	if t.cells == nil {
		return sums
	}
	sums.cells = make([][]cell, count)
	for i, group := range groups {
		sums.cells[group] = append(sums.cells[group], t.cells[i]...)
	}
	for group, row := range sums.cells {
		slices.SortStableFunc(row, byColumn)
		sums.cells[group] = sumRepeats(row)
	}
	return sums
}

// sumRepeats adds up neighbouring cells of one column, in place.
func sumRepeats(row []cell) []cell {
	summed := row[:0]
	for _, c := range row {
		if last := len(summed) - 1; last >= 0 && summed[last].column == c.column {
			summed[last].value += c.value
		} else {
			summed = append(summed, c)
		}
	}
	return summed
}

// expand sets the zeroed dst to row i, with the given values in the dense columns.
func (t table) expand(dst []float64, i int, denseValues []float64) {
	for k, j := range t.denseColumns {
		dst[j] = denseValues[k]
	}
	if t.cells != nil {
		for _, c := range t.cells[i] {
			dst[c.column] = c.value
		}
	}
}

// crossProductRoot returns at most as many vectors as there are columns, whose
// outer products sum to the table's cross-product. It fails on overflow.
//
// Forming the cross-product itself is cheap for sparse rows, but would lose the
// digits of nearly collinear columns, such as a date beside the intercept. So the
// dense columns are factored as Q·R first, and Q stands in for them.
func (t table) crossProductRoot() (root [][]float64, ok bool) {
	if t.dense.Rows <= t.width {
		return t.rows(), true
	}
	r := triangleOf(t.dense)
	if t.cells == nil {
		return table{width: t.width, denseColumns: t.denseColumns, dense: r}.rows(), true
	}
	q := t.dense.Clone()
	lower := dense.New(r.Rows, r.Cols)
	lower.CopyFrom(r.T())
	dense.SolveRight(q, lower.T())
	if root, ok = covariance.Root(t.crossProduct(q)); !ok {
		return nil, false
	}
	restored := make([]float64, r.Cols)
	for _, vector := range root {
		clear(restored)
		for k, j := range t.denseColumns {
			vec.AddScaled(restored, vector[j], r.Row(k))
		}
		for k, j := range t.denseColumns {
			vector[j] = restored[k]
		}
	}
	return root, true
}

// rows returns the rows with all their columns.
func (t table) rows() [][]float64 {
	rows := make([][]float64, t.dense.Rows)
	for i := range rows {
		rows[i] = make([]float64, t.width)
		t.expand(rows[i], i, t.dense.Row(i))
	}
	return rows
}

// triangleOf returns the factor R of the QR factorization of m, whose rows must be contiguous.
func triangleOf(m dense.Matrix) dense.Matrix {
	triangle := qr.New(m.Cols)
	triangle.Add(m.Data[:m.Rows*m.Cols], make([]float64, m.Rows), nil)
	r := dense.New(m.Cols, m.Cols)
	packed := triangle.Data()
	for i := range r.Rows {
		copy(r.Row(i)[i:], packed)
		packed = packed[r.Cols+1-i:] // each row ends with a response, which is zero here
	}
	return r
}

// crossProduct returns the lower triangle of that of the table with q for its
// dense columns. A row with few cells adds their products one by one. Fuller
// rows are gathered into a panel for the blocked product.
func (t table) crossProduct(q dense.Matrix) dense.Matrix {
	const panelRows, fewShare = 256, 16
	product := dense.New(t.width, t.width)
	panel, filled := dense.New(panelRows, t.width), 0
	var row []cell
	for i, cells := range t.cells {
		if (len(cells)+q.Cols)*fewShare > t.width {
			t.expand(panel.Row(filled), i, q.Row(i))
			filled++
		} else {
			row = append(row[:0], cells...)
			for k, j := range t.denseColumns {
				row = append(row, cell{int32(j), q.At(i, k)})
			}
			addOuterProduct(product, row)
		}
		if filled == panelRows || filled > 0 && i == len(t.cells)-1 {
			dense.AddSquare(product, 1, panel.Slice(0, filled, 0, t.width).T())
			panel.Clear()
			filled = 0
		}
	}
	return product
}

// addOuterProduct adds that of a row to the lower triangle of m.
func addOuterProduct(m dense.Matrix, row []cell) {
	for k, a := range row {
		for _, b := range row[:k+1] {
			i, j := max(a.column, b.column), min(a.column, b.column)
			m.Row(int(i))[j] += a.value * b.value
		}
	}
}
