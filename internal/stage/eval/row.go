package eval

import (
	"fmt"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// Row is a window of one row, which is set from values without allocating.
type Row struct {
	window Window
	fields []frame.Field
	cells  []cell
}

// cell offers one value as a column of any kind.
type cell struct {
	floats  [1]float64
	ints    [1]int64
	bools   [1]bool
	strings [1]string
	mask    [1]bool
	kind    frame.Kind // of the window's column that views it
}

// NewRow returns a row for the program's fields.
func (p *Program) NewRow() *Row {
	return &Row{
		window: Window{Columns: make([]frame.Column, len(p.fields)), length: 1},
		fields: p.fields,
		cells:  make([]cell, len(p.fields)),
	}
}

// Rows returns the row, for a machine to run.
func (r *Row) Rows() Rows { return r.window.all() }

// Set replaces the row's values, one for each field.
func (r *Row) Set(values []frame.Value) error {
	if len(values) != len(r.fields) {
		return fmt.Errorf("the row has %d values, but the design reads %d columns", len(values), len(r.fields))
	}
	for i, v := range values {
		field := r.fields[i]
		kind := v.Kind()
		if v.IsMissing() {
			kind = TypeOf(field.Kind).Kind
		} else if !accepts(field.Kind, kind) {
			return &diag.Error{Column: field.Name, Err: fmt.Errorf("its kind is %v, but was learned as %v", kind, field.Kind)}
		}
		c := &r.cells[i]
		c.set(v, kind)
		if c.kind != kind || c.mask[0] != v.IsMissing() {
			c.kind = kind
			c.mask[0] = v.IsMissing()
			r.window.Columns[i] = c.column(field.Name)
		}
	}
	return nil
}

func (c *cell) set(v frame.Value, kind frame.Kind) {
	switch kind {
	case frame.KindFloat:
		c.floats[0] = v.Float()
	case frame.KindInt:
		c.ints[0], _ = v.Int()
	case frame.KindBool:
		c.bools[0] = v.Float() == 1
	default:
		c.strings[0] = v.String()
	}
}

// column has a mask only if the value is missing, since a mask takes time to apply.
func (c *cell) column(name string) frame.Column {
	var mask []bool
	if c.mask[0] {
		mask = c.mask[:]
	}
	switch c.kind {
	case frame.KindFloat:
		return frame.Floats(name, c.floats[:])
	case frame.KindInt:
		return frame.Ints(name, c.ints[:]).WithMissing(mask)
	case frame.KindBool:
		return frame.Bools(name, c.bools[:]).WithMissing(mask)
	}
	return frame.Strings(name, c.strings[:]).WithMissing(mask)
}
