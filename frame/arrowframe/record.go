package arrowframe

import (
	"errors"
	"fmt"
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/limits"
)

// NamedMatrix is a matrix with named columns, as every form of design matrix is.
type NamedMatrix interface {
	mat.Matrix
	Names() []string
}

// Record returns a copy of a design matrix as a record of float64 columns, with
// nulls for NaN. The caller releases it.
func Record(m NamedMatrix) (arrow.RecordBatch, error) {
	if m == nil {
		return nil, errors.New("the matrix is nil")
	}
	rows, width := m.Dims()
	names := m.Names()
	if len(names) != width {
		return nil, fmt.Errorf("the matrix has %d columns, but %d names", width, len(names))
	}
	if width > 0 && rows > limits.Cells/width {
		return nil, &limits.Error{What: "cells in a record", Limit: limits.Cells, Remedy: "convert the parts from modelcols.Stream"}
	}
	fields := make([]arrow.Field, width)
	columns := make([]arrow.Array, width)
	builder := array.NewFloat64Builder(memory.DefaultAllocator)
	defer builder.Release()
	for j, name := range names {
		builder.Reserve(rows)
		for i := range rows {
			if v := m.At(i, j); math.IsNaN(v) {
				builder.AppendNull()
			} else {
				builder.UnsafeAppend(v)
			}
		}
		fields[j] = arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Float64, Nullable: true}
		columns[j] = builder.NewArray()
		defer columns[j].Release()
	}
	return array.NewRecordBatch(arrow.NewSchema(fields, nil), columns, int64(rows)), nil
}
