package csvframe

import (
	"io"
	"math"
)

// A row of totals would pass for one more observation, and a wild one. It is
// known by its label, or by its numbers.

// totalLabels watches for rows that are labelled as totals.
type totalLabels struct{ witness }

func (w *totalLabels) add(cells [][]byte, line int) {
	for _, cell := range cells[:min(len(cells), 2)] {
		if isTotal(cell) {
			w.witness.add(cell, line)
			return
		}
	}
}

func isTotal(cell []byte) bool {
	return len(cell) >= len("sum") && !isDigit(cell[0]) && isAny(cell,
		"total", "totals", "total:", "grand total", "sum", "all", "mean", "average", "summe", "gesamt", "gesamtergebnis",
		"totale", "totaal", "total general", "total général", "итого", "合计", "合計")
}

// check fails if the only such row is the last of several.
func (w *totalLabels) check(rows, lastLine int) error {
	if w.count != 1 || w.line != lastLine || rows < 3 {
		return nil
	}
	return errorAt(w.line, "the last row is labelled %s", quote(w.cell)).remedy(optFooter, "to 1 if it sums up the others, or to 0 if it is data")
}

// runningTotal watches a column for a number that is the sum of those above it.
type runningTotal struct {
	sum, last float64
	positives int
	line      int // of the latest such number
	below     int // rows since then
}

func (r *runningTotal) add(v float64, line int) {
	r.below++
	switch {
	case v < 0: // sums of both signs meet a value by chance
		r.sum = math.NaN()
	case v > 0:
		// The slack is for rounded cells. The last clause spares a series that doubles.
		byChance := r.positives < 5 || r.positives < 10 && v < 50 && v == math.Trunc(v)
		if !byChance && math.Abs(v-r.sum) <= 1e-3*r.sum && r.last < 0.45*v {
			r.line, r.below = line, 0
		}
		r.sum, r.last, r.positives = r.sum+v, v, r.positives+1
	}
}

// check fails if such a number is in one of the last rows.
func (r *runningTotal) check() *Error {
	if r.line == 0 || r.below > 2 {
		return nil
	}
	return errorAt(r.line, "the value is the sum of those above it").
		remedy(optFooter, "to the number of rows from this one on if it is a total, or to 0 if it is data")
}

// findFooter returns the line on which the rows that the options leave out start.
func (s *Source) findFooter() (line int, err error) {
	file, err := s.open()
	if err != nil {
		return 0, err
	}
	defer file.Close()
	t, _, err := s.startRows(file)
	var last []int
	for err == nil {
		if err = t.next(); err == nil && used(t.cells) > 0 {
			if last = append(last, t.line); len(last) > s.config.footer {
				last = last[1:]
			}
		}
	}
	switch {
	case err != io.EOF:
		return 0, err
	case len(last) < s.config.footer:
		return 0, badOption(optFooter, "is %d, but there are only %d rows", s.config.footer, len(last))
	}
	return last[0], nil
}
