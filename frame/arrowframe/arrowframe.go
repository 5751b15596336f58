// Package arrowframe connects termwise to Apache Arrow: records as tables,
// Arrow IPC and Parquet files as sources, and a design matrix as a record.
//
// Floats and decimals are floats; integers, Booleans and strings keep their
// kinds; nulls are missing. A dictionary is a factor whose levels are its
// entries as text, such as "2" or "True". Their order stands if every batch's
// dictionary starts like the others', and is otherwise by code point. Any other
// type is an error, but only in a column that is used.
package arrowframe

import (
	"errors"
	"fmt"
	"math"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
)

// Table returns a record as a table, for [frame.FromTable] or, with others,
// [frame.SourceOf]. Its float64 and int64 columns are not copied, so the
// record must not be released while the table is in use.
func Table(record arrow.RecordBatch) frame.Table {
	if record == nil {
		return frame.Blank(0)
	}
	return table{record}
}

type table struct{ record arrow.RecordBatch }

func (t table) Names() []string { return names(t.record.Schema()) }
func (t table) Len() int        { return int(t.record.NumRows()) }

func (t table) Column(name string) (frame.Column, error) {
	i, err := fieldIndex(t.record.Schema(), name)
	if err != nil {
		return frame.Column{}, err
	}
	column, err := convert(name, t.record.Column(i))
	if located, ok := err.(*diag.Error); ok {
		located.Column = name
	}
	return column, err
}

func names(schema *arrow.Schema) []string {
	all := make([]string, schema.NumFields())
	for i := range all {
		all[i] = schema.Field(i).Name
	}
	return all
}

func fieldIndex(schema *arrow.Schema, name string) (int, error) {
	switch indexes := schema.FieldIndices(name); len(indexes) {
	case 0:
		return 0, diag.Unknown("column", name, names(schema))
	case 1:
		return indexes[0], nil
	}
	return 0, &diag.Error{Column: name, Err: errors.New("duplicate column name")}
}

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
	columnNames := m.Names()
	if len(columnNames) != width {
		return nil, fmt.Errorf("the matrix has %d columns, but %d names", width, len(columnNames))
	}
	if width > 0 && rows > limits.Cells/width {
		return nil, &limits.Error{What: "cells in a record", Limit: limits.Cells, Remedy: "convert the parts from modelcols.Stream"}
	}
	fields, columns := make([]arrow.Field, width), make([]arrow.Array, width)
	builder := array.NewFloat64Builder(memory.DefaultAllocator)
	defer builder.Release()
	for j, name := range columnNames {
		builder.Reserve(rows)
		for i := range rows {
			if v := m.At(i, j); math.IsNaN(v) {
				builder.AppendNull()
			} else {
				builder.UnsafeAppend(v)
			}
		}
		fields[j], columns[j] = arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Float64, Nullable: true}, builder.NewArray()
		defer columns[j].Release()
	}
	return array.NewRecordBatch(arrow.NewSchema(fields, nil), columns, int64(rows)), nil
}
