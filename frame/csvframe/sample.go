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
	quoted   []bool // by cell
	line     int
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

// fits reports whether r has so many cells, and no value beyond them.
func (r record) fits(width int) bool { return len(r.cells) >= width && used(r.cells) <= width }

// sample is the start of a file as one delimiter splits it.
type sample struct {
	config    *config
	delimiter rune
	records   []record // from the header on
	err       error    // what cut the records short

	titled         bool // records above the header were left out
	rowNames       bool // the rows have a first cell that the header lacks
	mayBeOneColumn bool // see isSpaceSeparated
}

// newSample splits the text that t has buffered, without consuming it.
func newSample(t tokenizer, delimiter rune, c *config) *sample {
	s := &sample{config: c, delimiter: delimiter}
	t.setDelimiter(delimiter)
	afterGap := false
	cells := 0
	for t.pos < len(t.buf) && len(s.records) < sampleRecords && (cells < sampleCells || len(s.records) < 3) {
		t.cells, t.quoted, t.unescaped = nil, nil, nil // the last record keeps them
		if s.err = t.split(); s.err != nil {
			break
		}
		empty := used(t.cells) == 0
		if !empty {
			s.records = append(s.records, record{cells: t.cells, quoted: t.quoted, line: t.line, afterGap: afterGap})
			cells += len(t.cells)
		}
		afterGap = empty
	}
	if len(s.records) == 0 {
		return s
	}
	if !c.has(optSkip) {
		title := s.titleRows()
		s.records = s.records[title:]
		s.titled = title > 0
	}
	s.rowNames = s.hasRowNames()
	return s
}

func (s *sample) header() record { return s.records[0] }
func (s *sample) body() []record { return s.records[1:] }

// titleRows returns the number of records above the header. It is 0 unless a
// later record is plainly a header and all above it are plainly not.
func (s *sample) titleRows() int {
	for i := 1; i < min(len(s.records)-1, maxTitleRows+1); i++ {
		if s.isHeaderUnderTitle(s.records[:i], s.records[i], s.records[i+1:]) {
			return i
		}
	}
	return 0
}

func (s *sample) isHeaderUnderTitle(above []record, header record, below []record) bool {
	width := used(header.cells)
	names := header.filled()
	isValue := func(cell []byte) bool {
		return len(cell) > 0 && (s.config.missing.has(cell) || s.isTyped(cell))
	}
	misfits := func(r record) bool { return !r.fits(width) }
	if names < 2 || slices.ContainsFunc(header.cells, isValue) || misfits(below[0]) {
		return false
	}
	// A title can split into as many cells as the header; then a gap must set it apart.
	setApart := len(above) == 1 && header.afterGap && !below[0].afterGap
	isAsFull := func(r record) bool { return r.filled() >= names && used(r.cells) == width }
	if !setApart && slices.ContainsFunc(above, isAsFull) {
		return false
	}
	for position, name := range header.cells {
		if len(name) > 0 && s.mostlyTyped(below, position) {
			return true
		}
	}
	// With only text below, the shape must speak: lone cells above a table.
	loneCells := !slices.ContainsFunc(above, func(r record) bool { return r.filled() > 1 })
	return loneCells && (header.afterGap || names > 2) && !slices.ContainsFunc(below, misfits)
}

// isTyped reports whether cell is a number or a Boolean.
func (s *sample) isTyped(cell []byte) bool {
	return s.config.notation.isNumber(cell) || isBool(cell)
}

// mostlyTyped reports whether a column holds more numbers and Booleans than words.
func (s *sample) mostlyTyped(records []record, column int) bool {
	lead := 0
	for _, r := range records {
		switch {
		case column >= len(r.cells) || s.config.missing.has(r.cells[column]):
		case s.isTyped(r.cells[column]):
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
	allQuoted := s.header().quoted[0]
	reachesEnd := false                // some row has a value in its last cell
	splitNumbers := s.delimiter == ',' // every row may have a decimal comma
	for _, r := range s.body() {
		name := string(r.cells[0])
		if len(r.cells) != width || name == "" || names[name] {
			return false
		}
		names[name] = true
		allQuoted = allQuoted && r.quoted[0]
		reachesEnd = reachesEnd || used(r.cells) == width
		splitNumbers = splitNumbers && digitsMeet(r.cells)
	}
	switch {
	case !reachesEnd:
		return false
	case allQuoted:
		return true
	}
	return len(names) > 1 && !splitNumbers && (width > 2 || s.mostlyTyped(s.body(), 1))
}

// digitsMeet reports whether two neighbouring cells could be one number, split at its comma.
func digitsMeet(cells [][]byte) bool {
	for j := 1; j < len(cells); j++ {
		left, right := cells[j-1], cells[j]
		if len(left) == 0 || len(right) == 0 {
			continue
		}
		bothHavePoints := bytes.ContainsRune(left, '.') && bytes.ContainsRune(right, '.')
		if isDigit(left[len(left)-1]) && isDigit(right[0]) && !bothHavePoints {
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

// fitting counts the rows that fit the header.
func (s *sample) fitting() int {
	width := s.width()
	return s.count(func(r record) bool { return r.fits(width) })
}

// holds reports whether r occurs in a cell of the body that is not a number.
func (s *sample) holds(r rune) bool {
	inText := func(cell []byte) bool { return bytes.ContainsRune(cell, r) && !s.config.notation.isNumber(cell) }
	return slices.ContainsFunc(s.body(), func(rec record) bool { return slices.ContainsFunc(rec.cells, inText) })
}
