package main

import (
	"io"
	"math"
	"strconv"

	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/text/display"
)

// rowWriter writes any number of rows of numbers under a header.
type rowWriter interface {
	write(row int, values []float64) error
	flush() error
}

func newRowWriter(w io.Writer, format string, names []string) rowWriter {
	if format == "csv" {
		return csvRows{csvframe.NewWriter(w, names)}
	}
	return &tableRows{w: w, page: [][]string{append([]string{"row"}, names...)}}
}

type csvRows struct{ *csvframe.Writer }

func (c csvRows) write(_ int, values []float64) error { return c.Write(values) }
func (c csvRows) flush() error                        { return c.Flush() }

// tableRows aligns a page of rows at a time, each under the header.
type tableRows struct {
	w       io.Writer
	page    [][]string
	started bool
}

func (t *tableRows) write(row int, values []float64) error {
	const cellsPerPage = 1 << 16
	if len(t.page) > max(cellsPerPage/(len(values)+1), 20) {
		if err := t.flush(); err != nil {
			return err
		}
	}
	cells := []string{strconv.Itoa(row + 1)}
	for _, v := range values {
		if math.IsNaN(v) {
			cells = append(cells, "NA")
		} else {
			cells = append(cells, display.Number(v))
		}
	}
	t.page = append(t.page, cells)
	return nil
}

func (t *tableRows) flush() error {
	text := display.Table(t.page, 0)
	if t.started {
		text = "\n" + text
	}
	t.page, t.started = t.page[:1], true
	_, err := io.WriteString(t.w, text)
	return err
}
