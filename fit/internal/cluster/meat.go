package cluster

import (
	"github.com/termwise/termwise/fit/internal/covariance"
	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/qr"
)

// meat returns a root of the cross-product of the sums, taken as a matrix with a
// row for each slot. It has at most as many vectors as there are columns.
func (s *Sums) meat() [][]float64 {
	if len(s.Keys) <= s.Width {
		return covariance.Vectors(s.expanded(0, len(s.Keys)))
	}
	triangle, ok := s.factor(cross.Plan{Width: s.Width})
	if !ok {
		triangle, _ = s.factor(cross.Plan{Width: s.Width, OnlyQR: true})
	}
	return covariance.Vectors(triangle.Factor().Slice(0, s.Width, 0, s.Width))
}

// factor returns the triangle of the sums' QR factorization, if the plan can give it.
func (s *Sums) factor(plan cross.Plan) (*qr.Triangle, bool) {
	const rowsAtOnce = 1024
	rows := s.expandedRows
	if s.isSparse() {
		rows = s.sparseRows
	}
	squares := cross.NewSquares(plan)
	for top := 0; top < len(s.Keys); top += rowsAtOnce {
		squares.Add(rows(top, min(top+rowsAtOnce, len(s.Keys))), nil, nil)
	}
	return squares.Triangle()
}

// isSparse reports whether the rows have so few cells that their products, one
// by one, cost less than the blocked products of whole rows.
func (s *Sums) isSparse() bool {
	const slowdown = 64 // of a product on its own
	var products float64
	for _, row := range s.Cells {
		cells := float64(len(row) + len(s.Whole))
		products += cells * cells
	}
	return s.Cells != nil && slowdown*products < float64(len(s.Keys))*float64(s.Width*s.Width)
}

// expanded returns the rows from top up to bottom, with all their columns.
func (s *Sums) expanded(top, bottom int) dense.Matrix {
	m := dense.New(bottom-top, s.Width)
	for i := top; i < bottom; i++ {
		row := m.Row(i - top)
		for k, j := range s.Whole {
			row[j] = s.row(i)[k]
		}
		for _, c := range s.cells(i) {
			row[c.Column] = c.Sum
		}
	}
	return m
}

func (s *Sums) expandedRows(top, bottom int) cross.Rows {
	return cross.DenseRows(s.expanded(top, bottom).Data, bottom-top, s.Width)
}

func (s *Sums) sparseRows(top, bottom int) cross.Rows {
	x := cross.Sparse{Len: bottom - top, Width: s.Width, WholeColumns: s.Whole, Starts: []int32{0}}
	x.Whole = make([][]float64, len(s.Whole))
	for i := top; i < bottom; i++ {
		for k, v := range s.row(i) {
			x.Whole[k] = append(x.Whole[k], v)
		}
		for _, c := range s.cells(i) {
			x.Columns = append(x.Columns, c.Column)
			x.Values = append(x.Values, c.Sum)
		}
		x.Starts = append(x.Starts, int32(len(x.Values)))
	}
	return cross.SparseRows(x)
}
