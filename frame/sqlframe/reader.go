package sqlframe

import (
	"database/sql"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// reader converts some columns of a query's rows.
type reader struct {
	rows      *sql.Rows
	fields    []frame.Field
	positions []int        // of each field in a row
	declared  []frame.Kind // by field: KindFloat for any number, KindBool, or unknown
	cells     []any        // pointers to the row's values
	read      int
	values    [][]frame.Value // by field, reused
}

var (
	numericType = regexp.MustCompile(`^(UNSIGNED )?((TINY|SMALL|MEDIUM|BIG)?INT(EGER|\d)?|DEC(IMAL)?|NUMERIC|NUMBER|FLOAT\d?|DOUBLE|REAL)\b`)
	booleanType = regexp.MustCompile(`^BOOL(EAN)?$`)
)

func newReader(rows *sql.Rows, fields []frame.Field) (*reader, error) {
	types, err := rows.ColumnTypes()
	if err != nil {
		return nil, err
	}
	r := &reader{rows: rows, fields: fields, values: make([][]frame.Value, len(fields))}
	var names []string
	for _, t := range types {
		names, r.cells = append(names, t.Name()), append(r.cells, new(any))
	}
	for _, field := range fields {
		at := slices.Index(names, field.Name)
		if at < 0 {
			return nil, diag.Unknown("column", field.Name, names)
		}
		if slices.Contains(names[at+1:], field.Name) {
			return nil, &diag.Error{Column: field.Name, Err: errors.New("duplicate column name; rename one with AS")}
		}
		declared, name := frame.KindUnknown, strings.ToUpper(types[at].DatabaseTypeName())
		switch {
		case field.Kind.IsText(): // as a number, 07 would lose its zero
		case numericType.MatchString(name):
			declared = frame.KindFloat
		case booleanType.MatchString(name):
			declared = frame.KindBool
		}
		r.positions, r.declared = append(r.positions, at), append(r.declared, declared)
	}
	return r, nil
}

// scan reads up to n rows, and hands use the value of each field.
func (r *reader) scan(n int, use func(field int, v frame.Value) error) (read int, err error) {
	for ; read < n && r.rows.Next(); read++ {
		if err := r.rows.Scan(r.cells...); err != nil {
			return 0, err
		}
		r.read++
		for j, at := range r.positions {
			v, err := frame.ValueOf(*r.cells[at].(*any))
			if err == nil {
				err = use(j, coerce(v, r.declared[j]))
			}
			if err != nil {
				return 0, &diag.Error{Column: r.fields[j].Name, Row: r.read, Err: err}
			}
		}
	}
	return read, r.rows.Err()
}

// coerce returns v as a value of the given kind where it plainly is one.
func coerce(v frame.Value, kind frame.Kind) frame.Value {
	switch i, whole := v.Int(); {
	case kind == frame.KindBool && whole && (i == 0 || i == 1):
		return frame.Bool(i == 1)
	case kind.IsText() && !v.IsMissing():
		return frame.Text(v.String())
	case kind.IsNumber() && v.Kind() == frame.KindText:
		if i, err := strconv.ParseInt(v.String(), 10, 64); err == nil {
			return frame.Int(i)
		}
		if f, err := strconv.ParseFloat(v.String(), 64); err == nil {
			return frame.Float(f)
		}
	}
	return v
}

func fits(v frame.Value, kind frame.Kind) error {
	own := v.Kind()
	if v.IsMissing() || kind == frame.KindUnknown || own == kind || own.IsNumber() && kind.IsNumber() || own.IsText() && kind.IsText() {
		return nil
	}
	return fmt.Errorf("%.40q is %v, but the column is %v; cast it in the query", v, own, kind)
}

// findKinds reads all the rows, and sets the kind of each field that has a value.
// KindInt becomes KindFloat if the column has a float.
func (r *reader) findKinds() error {
	asked := slices.Clone(r.fields)
	_, err := r.scan(math.MaxInt, func(j int, v frame.Value) error {
		v = coerce(v, asked[j].Kind)
		kind := &r.fields[j].Kind
		err := fits(v, *kind)
		if *kind == frame.KindUnknown || v.Kind() == frame.KindFloat {
			*kind = v.Kind()
		}
		return err
	})
	return err
}

// next returns up to n more rows.
func (r *reader) next(n int) (*frame.Frame, error) {
	read, err := r.scan(n, func(j int, v frame.Value) error {
		v = coerce(v, r.fields[j].Kind)
		r.values[j] = append(r.values[j], v)
		return fits(v, r.fields[j].Kind)
	})
	if err != nil {
		return nil, err
	}
	if len(r.fields) == 0 {
		return frame.Blank(read), nil
	}
	columns := make([]frame.Column, len(r.fields))
	for j, field := range r.fields {
		if field.Kind == frame.KindFactor { // a query declares no order of levels
			field.Kind = frame.KindText
		}
		columns[j], r.values[j] = frame.ColumnOf(field.Name, field.Kind, r.values[j]), r.values[j][:0]
	}
	return frame.New(columns...)
}
