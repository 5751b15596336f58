package cluster

import (
	"cmp"
	"slices"

	"github.com/termwise/termwise/fit/internal/covariance"
	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/vec"
)

// table is a matrix of sums of scores, with a row for each cluster.
type table struct {
	width        int
	wholeColumns []int
	whole        dense.Matrix
	cells        [][]cell // of each row, outside the whole columns and in increasing order; nil if no row has any
}

type cell struct {
	column int32
	value  float64
}

// table returns a view of the sums, with a row for each slot.
func (s *Sums) table() table {
	t := table{width: s.Width, wholeColumns: s.Whole}
	t.whole = dense.Matrix{Rows: len(s.Keys), Cols: len(s.Whole), Stride: len(s.Whole), Data: s.Values}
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
	sums := table{width: t.width, wholeColumns: t.wholeColumns, whole: dense.New(count, t.whole.Cols)}
	for i, group := range groups {
		vec.AddScaled(sums.whole.Row(int(group)), 1, t.whole.Row(i))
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

// crossProductRoot returns at most as many vectors as there are columns, whose
// outer products sum to the table's cross-product.
func (t table) crossProductRoot() [][]float64 {
	if t.whole.Rows <= t.width {
		return covariance.Vectors(t.expanded(0, t.whole.Rows))
	}
	triangle, ok := t.factor(cross.Plan{Width: t.width})
	if !ok {
		triangle, _ = t.factor(cross.Plan{Width: t.width, OnlyQR: true})
	}
	return covariance.Vectors(triangle.Factor().Slice(0, t.width, 0, t.width))
}

// factor returns the triangle of the table's QR factorization, if the plan can give it.
func (t table) factor(plan cross.Plan) (*qr.Triangle, bool) {
	const rowsAtOnce = 1024
	rows := t.expandedRows
	if t.isSparse() {
		rows = t.sparseRows
	}
	squares := cross.NewSquares(plan)
	for top := 0; top < t.whole.Rows; top += rowsAtOnce {
		squares.Add(rows(top, min(top+rowsAtOnce, t.whole.Rows)), nil, nil)
	}
	return squares.Triangle()
}

// isSparse reports whether the rows have so few cells that their products, one
// by one, cost less than the blocked products of whole rows.
func (t table) isSparse() bool {
	const slowdown = 64 // of a product on its own
	var products float64
	for _, row := range t.cells {
		cells := float64(len(row) + t.whole.Cols)
		products += cells * cells
	}
	return t.cells != nil && slowdown*products < float64(t.whole.Rows)*float64(t.width*t.width)
}

// expanded returns the rows from top up to bottom, with all their columns.
func (t table) expanded(top, bottom int) dense.Matrix {
	m := dense.New(bottom-top, t.width)
	for i := top; i < bottom; i++ {
		row := m.Row(i - top)
		for k, j := range t.wholeColumns {
			row[j] = t.whole.At(i, k)
		}
		if t.cells != nil {
			for _, c := range t.cells[i] {
				row[c.column] = c.value
			}
		}
	}
	return m
}

func (t table) expandedRows(top, bottom int) cross.Rows {
	return cross.DenseRows(t.expanded(top, bottom).Data, bottom-top, t.width)
}

func (t table) sparseRows(top, bottom int) cross.Rows {
	x := cross.Sparse{Len: bottom - top, Width: t.width, WholeColumns: t.wholeColumns, Starts: []int32{0}}
	x.Whole = make([][]float64, len(t.wholeColumns))
	for i := top; i < bottom; i++ {
		for k, v := range t.whole.Row(i) {
			x.Whole[k] = append(x.Whole[k], v)
		}
		for _, c := range t.cells[i] {
			x.Columns = append(x.Columns, c.column)
			x.Values = append(x.Values, c.value)
		}
		x.Starts = append(x.Starts, int32(len(x.Values)))
	}
	return cross.SparseRows(x)
}
