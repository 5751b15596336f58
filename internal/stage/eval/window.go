package eval

import (
	"fmt"
	"iter"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/steady"
)

// Window is a stretch of a table: some rows to evaluate, and the rows around
// them that lags and leads reach. A row beyond its columns is beyond the table.
type Window struct {
	Columns []frame.Column // one for each field of the program
	Start   int            // the table's number for row 0 of Columns
	length  int

	arrangement *arrangement // of the whole table, if the program has panel lags
}

func (w *Window) all() Rows { return Rows{Window: w, Hi: w.length} }

// Load reads the columns that the program needs into one window, and returns all its rows.
func (p *Program) Load(src frame.Source) (Rows, error) {
	table, err := p.collect(src)
	if err != nil {
		return Rows{}, err
	}
	w, err := p.newWindow(table)
	if err != nil {
		return Rows{}, err
	}
	w.arrangement, err = p.arrange(table)
	return w.all(), err
}

func (p *Program) collect(src frame.Source) (*frame.Frame, error) {
	if table, whole := src.(*frame.Frame); whole {
		return table, nil
	}
	if len(p.fields) > 0 {
		return frame.Collect(src, p.fields...)
	}
	rows := 0
	for chunk, err := range src.Chunks(nil) {
		if err != nil {
			return nil, err
		}
		rows += chunk.Len()
	}
	return frame.Blank(rows), nil
}

// newWindow returns the window over a chunk.
func (p *Program) newWindow(chunk *frame.Frame) (*Window, error) {
	w := &Window{Columns: make([]frame.Column, len(p.fields)), length: chunk.Len()}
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

// accepts reports whether values of one kind can stand where another was learned.
func accepts(learned, found frame.Kind) bool {
	return learned == found || learned.IsNumber() && found.IsNumber() || learned.IsText() && found.IsText()
}

// conform checks the kind of a column. One with no values has any kind.
func conform(column frame.Column, learned frame.Kind) (frame.Column, error) {
	if accepts(learned, column.Kind()) {
		return column, nil
	}
	for i := range column.Len() {
		if !column.IsMissing(i) {
			const format = "its kind is %v, but was learned as %v; give it that kind, or read it with csvframe.Open, which does"
			return column, &diag.Error{Column: column.Name(), Err: fmt.Errorf(format, column.Kind(), learned)}
		}
	}
	return frame.ColumnOf(column.Name(), learned, make([]frame.Value, column.Len())), nil
}

// Windows makes a pass over src, and yields the rows to evaluate in each
// window, which are never none. A window is valid until the next is asked for.
// Panel lags take a pass of their own first.
func (p *Program) Windows(src frame.Source) iter.Seq2[Rows, error] {
	if p.panels == nil {
		return p.plainWindows(src)
	}
	return func(yield func(Rows, error) bool) {
		src, err := steady.Watch(src)
		var arranged *arrangement
		if err == nil {
			arranged, err = p.arrange(src)
		}
		if err != nil {
			yield(Rows{}, err)
			return
		}
		for rows, err := range p.plainWindows(src) {
			if err == nil {
				rows.Window.arrangement = arranged
			}
			if !yield(rows, err) {
				return
			}
		}
	}
}

func (p *Program) plainWindows(src frame.Source) iter.Seq2[Rows, error] {
	_, whole := src.(*frame.Frame)
	if !whole && (p.before > 0 || p.after > 0) {
		return p.overlappingWindows(src)
	}
	return p.chunkWindows(src)
}

// chunkWindows makes a window of each chunk.
func (p *Program) chunkWindows(src frame.Source) iter.Seq2[Rows, error] {
	return func(yield func(Rows, error) bool) {
		start := 0
		for chunk, err := range src.Chunks(p.fields) {
			var w *Window
			if err == nil {
				w, err = p.newWindow(chunk)
			}
			if err != nil {
				yield(Rows{}, err)
				return
			}
			w.Start = start
			start += w.length
			if w.length > 0 && !yield(w.all(), nil) {
				return
			}
		}
	}
}

// overlappingWindows carries the last rows of each chunk over to the next: those
// whose leads are still to come, and those that later lags reach.
func (p *Program) overlappingWindows(src frame.Source) iter.Seq2[Rows, error] {
	return func(yield func(Rows, error) bool) {
		waiting := Rows{Window: new(Window)}
		for chunk, err := range p.chunkWindows(src) {
			var joined, ready Rows
			if err == nil {
				joined, err = p.join(waiting, chunk.Window)
			}
			if err != nil {
				yield(Rows{}, err)
				return
			}
			ready, waiting = p.holdBack(joined)
			if ready.Len() > 0 && !yield(ready, nil) {
				return
			}
		}
		if waiting.Len() > 0 {
			yield(waiting, nil)
		}
	}
}

// join copies the waiting rows' window and the next chunk into one, and returns the rows yet to be evaluated.
func (p *Program) join(waiting Rows, next *Window) (Rows, error) {
	var parts []frame.Table
	for _, w := range []*Window{waiting.Window, next} {
		part, err := w.table()
		if err != nil {
			return Rows{}, err
		}
		if w.length > 0 {
			parts = append(parts, part)
		}
	}
	table, err := frame.Collect(frame.SourceOf(parts...), p.fields...)
	if err != nil {
		return Rows{}, err
	}
	joined := &Window{Columns: table.Columns(), Start: waiting.Window.Start, length: table.Len()}
	return Rows{Window: joined, Lo: waiting.Lo, Hi: joined.length}, nil
}

func (w *Window) table() (*frame.Frame, error) {
	if len(w.Columns) == 0 {
		return frame.Blank(w.length), nil
	}
	return frame.New(w.Columns...)
}

// holdBack splits rows before those whose leads are still to come. These get a
// window of their own, which has the rows that their lags reach.
func (p *Program) holdBack(rows Rows) (ready, waiting Rows) {
	w := rows.Window
	ready = rows
	ready.Hi = max(rows.Lo, w.length-p.after)
	from := max(0, ready.Hi-p.before)
	rest := &Window{Start: w.Start + from, length: w.length - from}
	for _, column := range w.Columns {
		rest.Columns = append(rest.Columns, column.Slice(from, w.length))
	}
	return ready, Rows{Window: rest, Lo: ready.Hi - from, Hi: rest.length}
}
