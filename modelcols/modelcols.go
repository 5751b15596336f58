// Package modelcols is the third stage: it turns a design and data into columns.
//
// [Build] gives dense matrices. The same compiled plan gives sparse ones
// ([BuildCSR], [BuildCSC]), fills memory of the caller's ([BuildTo], [BuildTo32]),
// works through more rows than memory holds ([Stream], [Fold], and their
// sparse forms), and codes single rows ([Encoder]).
// [ModelMatrix] and [Response] run all three stages.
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

	parts [][]M // by non-matrix term
	rows  rowSet
}

// Columns is the columns of a design, with dense predictors. See [Output] for
// its fields, such as Predictors and Response.
type Columns = Output[*Matrix]

// Auxiliary holds the values of a non-matrix term in the kept rows.
type Auxiliary struct {
	Term    term.AuxiliaryTerm
	Factors []Values // one for each operand; that of a part is empty, see [Output.Parts]
}

// Values holds the values of one factor.
type Values struct {
	Numbers [][]float64 // of a continuous factor, a slice per column
	Codes   []int32     // of a categorical factor or a group, indexes into its levels or labels
}

// The values of [Values.Codes] that index nothing.
const (
	// MissingCode is the code of a missing value, in a row that the [Keep] policy lets through.
	MissingCode int32 = -1
	// UnseenGroup is the code of a group that the design has not seen. The model decides what it means.
	UnseenGroup int32 = -2
)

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
	kept := make([]int, 0, o.Len())
	dropped := o.rows.dropped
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

// Parts returns the matrices of the parts of Auxiliary[i], in the order of its
// operands. They have the same form as the predictors.
func (o *Output[M]) Parts(i int) []M { return o.parts[i] }

// Offset returns the sum of the design's offsets, or nil if it has none.
func (o *Output[M]) Offset() []float64 { return o.OffsetTo(nil) }

// OffsetTo is [Output.Offset] in the memory of dst, if that has the capacity.
func (o *Output[M]) OffsetTo(dst []float64) []float64 {
	var sum []float64
	for _, a := range o.Auxiliary {
		if a.Term.Role() != term.OffsetRole {
			continue
		}
		if sum == nil {
			sum = zeros(dst, o.Len())
		}
		floats.Add(sum, a.Factors[0].Numbers[0])
	}
	return sum
}

// zeros returns n zeros, in the memory of dst if that has the capacity. It is never nil.
func zeros(dst []float64, n int) []float64 {
	if dst == nil || cap(dst) < n {
		return make([]float64, n)
	}
	clear(dst[:n])
	return dst[:n]
}
