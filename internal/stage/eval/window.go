package eval

import (
	"fmt"
	"iter"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// SegmentRows is how many rows make one parallel task. It is fixed, so that
// sums are grouped alike on any number of cores.
const SegmentRows = 1 << 14

// Window is a stretch of a table to evaluate, with the rows around it that
// lags and leads reach. A row beyond its columns is beyond the table.
type Window struct {
	Columns []frame.Column // one for each field of the program
	Lo, Hi  int            // the rows to evaluate
	Start   int            // the table's number for row 0 of Columns
	length  int
}

// Segments returns how many segments of the given size w has.
func (w *Window) Segments(size int) int { return (w.Hi - w.Lo + size - 1) / size }

// Segment returns the rows of segment i.
func (w *Window) Segment(i, size int) (lo, hi int) {
	return w.Lo + i*size, min(w.Lo+(i+1)*size, w.Hi)
}

// NewWindow returns the window over the whole of a chunk.
func (p *Program) NewWindow(chunk *frame.Frame) (*Window, error) {
	w := &Window{Columns: make([]frame.Column, len(p.fields)), Hi: chunk.Len(), length: chunk.Len()}
	for i, field := range p.fields {
		column, err := chunk.Column(field.Name)
		if err != nil {
			return nil, err
		}
		if w.Columns[i], err = conform(column, field.Kind); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// Accepts reports whether values of one kind can stand where another was learned.
func Accepts(learned, found frame.Kind) bool {
	return learned == found || learned.IsNumber() && found.IsNumber() || learned.IsText() && found.IsText()
}

// conform checks the kind of a column. One with no values has any kind.
func conform(column frame.Column, learned frame.Kind) (frame.Column, error) {
	if Accepts(learned, column.Kind()) {
		return column, nil
	}
	for i := range column.Len() {
		if !column.IsMissing(i) {
			return column, WrongKind(column.Name(), learned, column.Kind())
		}
	}
	return frame.ColumnOf(column.Name(), learned, make([]frame.Value, column.Len())), nil
}

// WrongKind returns the error for a column that is not of the kind learned.
func WrongKind(column string, learned, found frame.Kind) error {
	return &diag.Error{Column: column, Err: fmt.Errorf("its kind is %v, but was learned as %v; give it that kind, or read it with csvframe.Open, which does", found, learned)}
}

// Windows makes one pass over src. A window is valid until the next is asked for.
func (p *Program) Windows(src frame.Source) iter.Seq2[*Window, error] {
	return func(yield func(*Window, error) bool) {
		_, whole := src.(*frame.Frame)
		overlap := p.ReadsOtherRows() && !whole
		rest := &Window{} // rows that are carried over to the next chunk
		for chunk, err := range src.Chunks(p.fields) {
			var w *Window
			if err == nil {
				w, err = p.NewWindow(chunk)
			}
			if err == nil && overlap {
				w, err = p.join(rest, w)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			w.Start = rest.Start
			if overlap {
				rest = p.holdBack(w)
			} else {
				rest.Start += w.length
			}
			if w.Lo < w.Hi && !yield(w, nil) {
				return
			}
		}
		if rest.Lo < rest.Hi {
			yield(rest, nil)
		}
	}
}

// join copies the carried rows and a chunk into one window.
func (p *Program) join(rest, next *Window) (*Window, error) {
	var parts []frame.Table
	for _, w := range []*Window{rest, next} {
		part, err := frame.New(w.Columns...)
		if err != nil {
			return nil, err
		}
		if len(p.fields) == 0 {
			part = frame.Blank(w.length)
		}
		if w == next || w.length > 0 {
			parts = append(parts, part)
		}
	}
	joined, err := frame.Collect(frame.SourceOf(parts...), p.fields...)
	if err != nil {
		return nil, err
	}
	return &Window{Columns: joined.Columns(), Lo: rest.Lo, Hi: joined.Len(), length: joined.Len()}, nil
}

// holdBack ends w before the rows whose leads are still to come, and returns
// those rows with the ones that their lags reach.
func (p *Program) holdBack(w *Window) *Window {
	w.Hi = max(w.Lo, w.length-p.after)
	from := max(0, w.Hi-p.before)
	rest := &Window{Lo: w.Hi - from, Hi: w.length - from, Start: w.Start + from, length: w.length - from}
	for _, column := range w.Columns {
		rest.Columns = append(rest.Columns, column.Slice(from, w.length))
	}
	return rest
}

// Row is a window of one row, which is set from values without allocating.
type Row struct {
	Window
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
	kind    frame.Kind // of the column that now views it
}

// NewRow returns a row for the program's fields.
func (p *Program) NewRow() *Row {
	n := len(p.fields)
	return &Row{Window{Columns: make([]frame.Column, n), Hi: 1, length: 1}, p.fields, make([]cell, n)}
}

// Set replaces the row's values, one for each field.
func (r *Row) Set(values []frame.Value) error {
	if len(values) != len(r.fields) {
		return fmt.Errorf("the row has %d values, but the design reads %d columns", len(values), len(r.fields))
	}
	for i, v := range values {
		c, field, kind := &r.cells[i], r.fields[i], v.Kind()
		if c.mask[0] = v.IsMissing(); c.mask[0] {
			kind = TypeOf(field.Kind).Kind
		} else if !Accepts(field.Kind, kind) {
			return WrongKind(field.Name, field.Kind, kind)
		}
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
		if c.kind != kind {
			r.Columns[i] = c.column(field.Name, kind)
		}
	}
	return nil
}

func (c *cell) column(name string, kind frame.Kind) frame.Column {
	switch c.kind = kind; kind {
	case frame.KindFloat:
		return frame.Floats(name, c.floats[:])
	case frame.KindInt:
		return frame.Ints(name, c.ints[:]).WithMissing(c.mask[:])
	case frame.KindBool:
		return frame.Bools(name, c.bools[:]).WithMissing(c.mask[:])
	}
	return frame.Strings(name, c.strings[:]).WithMissing(c.mask[:])
}
