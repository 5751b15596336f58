package cli

import (
	"io"
	"math"
	"strconv"

	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/text/display"
)

// rowWriter writes any number of rows of numbers under a header.
type rowWriter interface {
	// write adds the values of a row of the data, which is counted from 0.
	write(row int, values []float64) error
	flush() error
}

// newRowWriter returns a writer of CSV, or else of a table for people.
func newRowWriter(w io.Writer, f format, names []string) rowWriter {
	if f == asCSV {
		return csvRows{csvframe.NewWriter(w, names)}
	}
	header := append([]string{"row"}, names...)
	return &tableRows{w: w, page: [][]string{header}}
}

type csvRows struct{ *csvframe.Writer }

func (c csvRows) write(_ int, values []float64) error { return c.Write(values) }
func (c csvRows) flush() error                        { return c.Flush() }

// The size of a page of tableRows, which bounds its memory.
const (
	cellsPerPage     = 1 << 16
	leastRowsPerPage = 20
)

// tableRows aligns a page of rows at a time, each under the header.
type tableRows struct {
	w       io.Writer
	page    [][]string // the header, and then the rows not yet written
	started bool
}

func (t *tableRows) write(row int, values []float64) error {
	rowsPerPage := max(cellsPerPage/(len(values)+1), leastRowsPerPage)
	if len(t.page) > rowsPerPage {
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
	t.started = true
	t.page = t.page[:1]
	_, err := io.WriteString(t.w, text)
	return err
}
