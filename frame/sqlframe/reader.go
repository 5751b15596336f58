package sqlframe

import (
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// reader converts some columns of a query's rows.
type reader struct {
	rows    *sql.Rows
	columns []*column
	targets []any // where Scan puts each cell of a row
	row     int   // the number of rows read
}

// column gathers the values of one wanted column.
type column struct {
	name      string
	converter converter
	kind      frame.Kind    // the wanted kind, or else that of the values so far
	cell      any           // of the current row
	values    []frame.Value // not yet handed over
	err       error         // the first fault, after which nothing is gathered
}

// unwanted is the target of a cell that nobody asked for.
type unwanted struct{}

func (unwanted) Scan(any) error { return nil }

var errDuplicateName = errors.New("duplicate column name; rename one with AS")

func newReader(rows *sql.Rows, fields []frame.Field) (*reader, error) {
	types, err := rows.ColumnTypes()
	if err != nil {
		return nil, err
	}
	r := &reader{rows: rows}
	var names []string
	for _, t := range types {
		names = append(names, t.Name())
		r.targets = append(r.targets, unwanted{})
	}
	for _, field := range fields {
		at := slices.Index(names, field.Name)
		if at < 0 {
			return nil, diag.Unknown("column", field.Name, names)
		}
		c := &column{
			name:      field.Name,
			converter: converter{declared: familyOf(types[at]), wanted: field.Kind},
			kind:      field.Kind,
		}
		if c.kind == frame.KindFactor { // a query declares no order of levels
			c.kind = frame.KindText
		}
		if slices.Contains(names[at+1:], field.Name) {
			c.err = &diag.Error{Column: field.Name, Err: errDuplicateName}
		}
		r.targets[at] = &c.cell
		r.columns = append(r.columns, c)
	}
	return r, nil
}

// readRows adds up to n rows to the columns, and returns how many there were.
// A cell that cannot be converted fails its own column only.
func (r *reader) readRows(n int) (int, error) {
	first := r.row
	for r.row-first < n && r.rows.Next() {
		if err := r.rows.Scan(r.targets...); err != nil {
			return 0, err
		}
		r.row++
		for _, c := range r.columns {
			if c.err != nil {
				continue
			}
			if err := c.addCell(); err != nil {
				c.err = &diag.Error{Column: c.name, Row: r.row, Err: err}
			}
		}
	}
	return r.row - first, r.rows.Err()
}

// addCell converts the current cell, which must be of the same sort as those before it.
func (c *column) addCell() error {
	v, err := c.converter.convert(c.cell)
	if err != nil {
		return err
	}
	switch kind := v.Kind(); {
	case v.IsMissing() || kind == c.kind:
	case c.kind == frame.KindUnknown:
		c.kind = kind
	case kind.IsNumber() && c.kind.IsNumber():
		c.kind = frame.KindFloat
	default:
		return fmt.Errorf("%.40q is %v, but the column is %v; cast it in the query", v, kind, c.kind)
	}
	c.values = append(c.values, v)
	return nil
}

// fault returns the error of the first column that has one.
func (r *reader) fault() error {
	for _, c := range r.columns {
		if c.err != nil {
			return c.err
		}
	}
	return nil
}

// table hands over the rows that the columns have gathered.
func (r *reader) table(rows int) (*frame.Frame, error) {
	if len(r.columns) == 0 {
		return frame.Blank(rows), nil
	}
	columns := make([]frame.Column, len(r.columns))
	for j, c := range r.columns {
		if c.err != nil {
			columns[j] = frame.Unreadable(c.name, rows, c.err)
			continue
		}
		columns[j] = frame.ColumnOf(c.name, c.kind, c.values)
		c.values = c.values[:0]
	}
	return frame.New(columns...)
}

// all returns every row. A column with a fault is unreadable.
func (r *reader) all() (*frame.Frame, error) {
	rows, err := r.readRows(math.MaxInt)
	if err != nil {
		return nil, err
	}
	return r.table(rows)
}

// next returns up to n more rows. A fault in any column is an error.
func (r *reader) next(n int) (*frame.Frame, error) {
	rows, err := r.readRows(n)
	if err != nil {
		return nil, err
	}
	if err := r.fault(); err != nil {
		return nil, err
	}
	return r.table(rows)
}

// skim reads every row for the kinds of the columns, and keeps no values.
func (r *reader) skim() error {
	const rowsAtOnce = 256
	for {
		rows, err := r.readRows(rowsAtOnce)
		if err != nil {
			return err
		}
		if err := r.fault(); err != nil || rows < rowsAtOnce {
			return err
		}
		for _, c := range r.columns {
			c.values = c.values[:0]
		}
	}
}
