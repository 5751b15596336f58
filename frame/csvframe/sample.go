package csvframe

import (
	"bytes"
	"slices"
)

const (
	sampleLines   = 1000 // read ahead, at least
	sampleRecords = 500  // examined, at most
	sampleCells   = 1 << 19
	maxTitleRows  = 30
)

// record is a row of a sample that is not empty.
type record struct {
	cells    [][]byte
	line     int
	quoted   bool // the first cell is in quotes
	afterGap bool // an empty row is above it
}

// used returns the number of cells up to the last that is not empty.
func used(cells [][]byte) int {
	n := len(cells)
	for n > 0 && len(cells[n-1]) == 0 {
		n--
	}
	return n
}

// filled counts the cells that are not empty. The first counts regardless,
// since it is empty in a header above row names.
func (r record) filled() int {
	n := 1
	for _, cell := range r.cells[1:] {
		if len(cell) > 0 {
			n++
		}
	}
	return n
}

// sample is the start of a file as one delimiter splits it.
type sample struct {
	*config
	notation  *notation
	delimiter rune
	records   []record // from the header on
	err       error    // what cut the records short
	titled    bool     // records above the header were left out
	rowNames  bool     // the rows have a first cell that the header lacks
}

// newSample splits the text that t has buffered, without consuming it.
func newSample(t tokenizer, delimiter rune, c *config, no *notation) *sample {
	s := &sample{config: c, notation: no, delimiter: delimiter}
	t.setDelimiter(delimiter)
	gap := false
	for cells := 0; t.pos < len(t.buf) && len(s.records) < sampleRecords && (cells < sampleCells || len(s.records) < 3); {
		t.cells, t.unescaped = nil, nil // the last record keeps them
		if s.err = t.split(); s.err != nil {
			break
		}
		empty := used(t.cells) == 0
		if !empty {
			s.records = append(s.records, record{t.cells, t.line, t.quoted, gap})
			cells += len(t.cells)
		}
		gap = empty
	}
	if len(s.records) > 0 {
		if !c.skipGiven {
			title := s.titleRows()
			s.records, s.titled = s.records[title:], title > 0
		}
		s.rowNames = s.hasRowNames()
	}
	return s
}

func (s *sample) header() record { return s.records[0] }
func (s *sample) body() []record { return s.records[1:] }

// titleRows returns the number of records above the header. It is 0 unless a
// later record is plainly a header and all above it are plainly not.
func (s *sample) titleRows() int {
	for i := 1; i < min(len(s.records)-1, maxTitleRows+1); i++ {
		above, header, below := s.records[:i], s.records[i], s.records[i+1:]
		width, names := used(header.cells), header.filled()
		isValue := func(cell []byte) bool {
			return len(cell) > 0 && (s.missing.has(cell) || isBool(cell) || s.notation.isNumber(cell))
		}
		// A title can split into as many cells as the header; then a gap sets it apart.
		apart := i == 1 && header.afterGap && !below[0].afterGap
		asFull := func(r record) bool { return !apart && r.filled() >= names && used(r.cells) == width }
		misfit := func(r record) bool { return len(r.cells) < width || used(r.cells) > width }
		if names < 2 || slices.ContainsFunc(header.cells, isValue) || slices.ContainsFunc(above, asFull) || misfit(below[0]) {
			continue
		}
		for j, name := range header.cells {
			if len(name) > 0 && s.mostlyTyped(below, j) {
				return i
			}
		}
		// With only text below, the shape must speak: lone cells above a table.
		lone := !slices.ContainsFunc(above, func(r record) bool { return r.filled() > 1 })
		if lone && (header.afterGap || names > 2) && !slices.ContainsFunc(below, misfit) {
			return i
		}
	}
	return 0
}

// mostlyTyped reports whether a column holds more numbers and Booleans than words.
func (s *sample) mostlyTyped(records []record, column int) bool {
	lead := 0
	for _, r := range records {
		switch {
		case column >= len(r.cells) || s.missing.has(r.cells[column]):
		case s.notation.isNumber(r.cells[column]) || isBool(r.cells[column]):
			lead++
		default:
			lead--
		}
	}
	return lead > 0
}

// hasRowNames reports whether each row starts with a distinct name for which
// the header has no cell, as R's write.table has it. A wrong yes would shift
// every column, so any other account of the extra cell prevails.
func (s *sample) hasRowNames() bool {
	width := len(s.header().cells) + 1
	names := make(map[string]bool)
	quoted, reachesEnd, splitNumbers := s.header().quoted, false, s.delimiter == ','
	for _, r := range s.body() {
		name := string(r.cells[0])
		if len(r.cells) != width || name == "" || names[name] {
			return false
		}
		names[name] = true
		quoted = quoted && r.quoted
		reachesEnd = reachesEnd || used(r.cells) == width
		splitNumbers = splitNumbers && digitsMeet(r.cells)
	}
	switch {
	case !reachesEnd:
		return false
	case quoted:
		return true
	}
	return len(names) > 1 && !splitNumbers && (width > 2 || s.mostlyTyped(s.body(), 1))
}

// digitsMeet reports whether two neighbouring cells could be one number, split at its comma.
func digitsMeet(cells [][]byte) bool {
	for j := 1; j < len(cells); j++ {
		left, right := cells[j-1], cells[j]
		if len(left) > 0 && len(right) > 0 && isDigit(left[len(left)-1]) && isDigit(right[0]) &&
			!(bytes.ContainsRune(left, '.') && bytes.ContainsRune(right, '.')) {
			return true
		}
	}
	return false
}

// width returns the number of cells up to the last named column.
func (s *sample) width() int {
	if s.rowNames {
		return used(s.header().cells) + 1
	}
	return used(s.header().cells)
}

// count returns the number of rows of the body that pass the test.
func (s *sample) count(test func(record) bool) int {
	n := 0
	for _, r := range s.body() {
		if test(r) {
			n++
		}
	}
	return n
}

// fitting counts the rows that have a cell for each name, and no value beyond.
func (s *sample) fitting() int {
	width := s.width()
	return s.count(func(r record) bool { return len(r.cells) >= width && used(r.cells) <= width })
}

// holds reports whether r occurs in a cell of the body that is not a number.
func (s *sample) holds(r rune) bool {
	inText := func(cell []byte) bool { return bytes.ContainsRune(cell, r) && !s.notation.isNumber(cell) }
	return slices.ContainsFunc(s.body(), func(rec record) bool { return slices.ContainsFunc(rec.cells, inText) })
}
