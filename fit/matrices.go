package fit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Matrices holds a frame's numbers, in the rows that have no missing value.
// All are finite, and no weight is negative. A row of weight 0 may have held
// infinite values, which are then zero.
type Matrices struct {
	// Columns has the model matrix as its Predictors, whose layout gives the
	// term of each column, and the values of any non-matrix terms.
	*modelcols.Columns

	// Y is the response, or the proportion of successes + failures. It is nil
	// for several columns, which are in Response in the order in which they are written.
	Y []float64

	Weights, Counts []float64 // nil unless given, but Weights is multiplied by any Trials
	Trials          []float64 // nil unless the response is successes + failures
	Classes         []int32   // for a response of [Classes], indexes into [Frame.Classes]
	Clusters        [][]int32 // for each way of [Cluster], the code of each row's cluster

	inputs solve.Inputs
}

// SparseMatrices is [Matrices] with the model matrix, and those of any parts,
// in the sparse form M.
type SparseMatrices[M any] struct {
	*modelcols.Output[M]

	Y                       []float64
	Weights, Counts, Trials []float64
	Classes                 []int32
	Clusters                [][]int32

	inputs solve.Inputs
}

// Digest identifies the rows by their places in the table, their responses and
// their weights. The digests of blocks add up to that of the whole, so a model
// that keeps the sum can tell its training data from other data.
func (m *Matrices) Digest() uint64 { return uint64(m.inputs.Digest()) }

// Digest is as for [Matrices].
func (m *SparseMatrices[M]) Digest() uint64 { return uint64(m.inputs.Digest()) }

// Matrices builds the model matrix and the response in memory.
func (mf *Frame) Matrices() (*Matrices, error) {
	m, err := build(mf, modelcols.Build)
	return denseOf(m), err
}

// SparseMatrices is [Frame.Matrices] in compressed rows.
func (mf *Frame) SparseMatrices() (*SparseMatrices[*modelcols.CSR], error) {
	return build(mf, modelcols.BuildCSR)
}

func build[M solve.Matrix](mf *Frame, builder func(*apply.Design, frame.Source, ...modelcols.Option) (*modelcols.Output[M], error)) (*SparseMatrices[M], error) {
	c, err := mf.newChecker()
	if err != nil {
		return nil, err
	}
	columns, err := builder(mf.design, mf.data, mf.columnOptions()...)
	if err != nil {
		return nil, err
	}
	if columns.Len() == 0 {
		return nil, errAllMissing
	}
	return check(c, columns)
}

var errAllMissing = fmt.Errorf("%w: every row has a missing value", diag.ErrNoRows)

// denseOf returns m under the type that dense matrices have.
func denseOf(m *SparseMatrices[*modelcols.Matrix]) *Matrices {
	if m == nil {
		return nil
	}
	return &Matrices{
		Columns: m.Output, Y: m.Y, Weights: m.Weights, Counts: m.Counts, Trials: m.Trials,
		Classes: m.Classes, Clusters: m.Clusters, inputs: m.inputs,
	}
}

// checker finds a frame's inputs among its columns, and checks them.
type checker struct {
	reader     solve.Reader
	hasClasses bool
	written    []int // the response's columns as they are written, or nil if the design has them so
}

func (mf *Frame) newChecker() (c checker, err error) {
	if mf == nil || mf.design == nil {
		return c, errors.New("the frame is nil or empty")
	}
	c.hasClasses = mf.needs.Response == Classes
	if mf.needs.Response == OneColumn {
		c.reader, err = solve.NewReader(mf.design, mf.needs.Family)
	} else {
		c.reader, err = solve.NewWideReader(mf.design)
	}
	if err == nil && mf.needs.Response == Columns {
		c.written, err = writtenOrder(mf.design)
	}
	return c, err
}

// writtenOrder returns the response's columns in the order of the formula, or nil
// if the design has them so. It may not: patsy's convention puts a Boolean before
// a number, so a model would take time + died for died + time.
func writtenOrder(design *apply.Design) ([]int, error) {
	var order []int
	for _, t := range term.Terms(design.Formula().Response()) {
		if term.OmitsIntercept(t) {
			continue
		}
		span, err := design.Response().Span(t)
		if err != nil {
			return nil, err
		}
		for j := span.Start; j < span.End; j++ {
			order = append(order, j)
		}
	}
	if slices.IsSorted(order) {
		return nil, nil
	}
	return order, nil
}

// reorder returns a plain matrix with the columns of m in the given order.
func reorder(m *modelcols.Matrix, order []int) (*modelcols.Matrix, error) {
	names := m.Names()
	ordered := make([]string, len(order))
	for j, from := range order {
		ordered[j] = names[from]
	}
	copied, err := modelcols.NewMatrix(m, ordered...)
	if err != nil {
		return nil, err
	}
	rows, _ := m.Dims()
	for i := range rows {
		for j, from := range order {
			copied.RawRowView(i)[j] = m.At(i, from)
		}
	}
	return copied, nil
}

func check[M solve.Matrix](c checker, columns *modelcols.Output[M]) (*SparseMatrices[M], error) {
	in := solve.ReadInputs(c.reader, columns)
	if err := c.reader.CheckInputs(&in); err != nil {
		return nil, err
	}
	if c.written != nil {
		response, err := reorder(columns.Response, c.written)
		if err != nil {
			return nil, err
		}
		copied := *columns // A pass uses the block again.
		copied.Response = response
		columns = &copied
	}
	m := &SparseMatrices[M]{Output: columns, Y: in.Y, Weights: in.Weights, Counts: in.Counts, Trials: in.Trials, Clusters: in.Clusters, inputs: in}
	if c.hasClasses {
		m.Classes = make([]int32, len(in.Y))
		for i, class := range in.Y {
			m.Classes[i] = int32(class)
		}
	}
	return m, nil
}
