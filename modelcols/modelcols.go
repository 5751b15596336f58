// Package modelcols is the third stage: it turns a design and data into columns.
//
// [Build] gives dense matrices. The same compiled plan gives sparse ones
// ([BuildCSR], [BuildCSC]), fills memory of the caller's ([BuildTo], [BuildTo32]),
// works through more rows than memory holds ([Stream], [Fold]), and codes
// single rows ([Encoder]). [ModelMatrix] and [Response] run all three stages.
//
// Terms are evaluated first. A row in which any factor is missing is then
// dropped from every output alike. No result is a view of the caller's data.
package modelcols

import (
	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/term"
)

// Output is the columns of a design, with the predictors in a matrix of type M.
type Output[M any] struct {
	Response   *Matrix // nil if the design has none
	Predictors M
	Auxiliary  []Auxiliary // one for each of the design's non-matrix terms

	rows rowSet
}

// Columns is the columns of a design, with dense predictors. See [Output] for
// its fields, such as Predictors and Response.
type Columns = Output[*Matrix]

// Auxiliary holds the values of a non-matrix term in the kept rows.
type Auxiliary struct {
	Term    term.AuxiliaryTerm
	Factors []Values // one for each operand
}

// Values holds the values of one factor.
type Values struct {
	Numbers [][]float64 // of a continuous factor, a slice per column
	Codes   []int32     // of a categorical factor, indexes into its levels; -1 is missing
}

// rowSet is the table's rows from start up to end, less those dropped. Listing
// the kept rows would cost as much memory as a column.
type rowSet struct {
	start, end int
	dropped    []int
}

func (r rowSet) len() int { return r.end - r.start - len(r.dropped) }

// Len returns the number of kept rows.
func (o *Output[M]) Len() int { return o.rows.len() }

// Dropped returns the number of rows that were dropped.
func (o *Output[M]) Dropped() int { return len(o.rows.dropped) }

// Rows returns the table's number for each kept row, counted from 0.
func (o *Output[M]) Rows() []int {
	kept, dropped := make([]int, 0, o.Len()), o.rows.dropped
	for row := o.rows.start; row < o.rows.end; row++ {
		if len(dropped) > 0 && dropped[0] == row {
			dropped = dropped[1:]
		} else {
			kept = append(kept, row)
		}
	}
	return kept
}

// RowRange returns the table's rows that the output covers, kept or dropped: from
// start up to but not including end.
func (o *Output[M]) RowRange() (start, end int) { return o.rows.start, o.rows.end }

// Offset returns the sum of the design's offsets, or nil if it has none.
func (o *Output[M]) Offset() []float64 {
	var sum []float64
	for _, a := range o.Auxiliary {
		if a.Term.Role() == term.OffsetRole {
			if sum == nil {
				sum = make([]float64, o.Len())
			}
			floats.Add(sum, a.Factors[0].Numbers[0])
		}
	}
	return sum
}
