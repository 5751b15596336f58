package csvframe

import (
	"bytes"
	"slices"
	"unicode/utf8"
)

// span is where a cell is in the text of a grid. The cell may need trimming.
type span struct{ start, end uint32 }

// gap is a run of empty rows that count as missing values.
type gap struct {
	above int // the row of the piece, counting only those with a value, that follows it
	rows  int
}

// grid is a piece, split into rows and cells.
//
// The tokenizer defines what the cells are. Most rows are plain, though: no
// cell has a line end, a doubled quote or space outside its quotes. Those are
// split much faster from the marks, and the tokenizer gets the rest.
type grid struct {
	layout    *layout
	keepEmpty bool
	anyWidth  bool // only lines are wanted, so a ragged row is no fault

	text  []byte // the piece, and after it the cells that the tokenizer gave
	lines []int  // on which each row starts
	cells []span // the layout's width for each row

	gaps        []gap
	firstCommas int // the line of the first empty row that has several cells, or 0
	labels      totalLabels

	tokens tokenizer // its position is that of the next row, however that is split
	marks  []uint32
}

func (g *grid) span(row, position int) span { return g.cells[row*g.layout.width+position] }

// cell returns a trimmed cell.
func (g *grid) cell(row, position int) []byte {
	at := g.span(row, position)
	return trim(g.text[at.start:at.end])
}

// unfinished returns a copy of the text that is left after the last whole row.
func (g *grid) unfinished() piece {
	return piece{text: bytes.Clone(g.tokens.buf[g.tokens.pos:]), linesAbove: g.tokens.lines}
}

// split takes the rows of a piece, up to the first that is faulty or unfinished.
func (g *grid) split(p piece) error {
	g.text = p.text
	g.lines = g.lines[:0]
	g.cells = g.cells[:0]
	g.gaps = g.gaps[:0]
	g.firstCommas = 0
	g.labels = totalLabels{}
	g.marks = g.marks[:0]
	if g.layout.delimiter < utf8.RuneSelf {
		g.marks = appendMarks(g.marks, p.text, byte(g.layout.delimiter))
	}
	g.tokens.load(p)

	marks := g.marks
	for {
		marks = g.addPlainRows(marks)
		if g.tokens.pos == len(p.text) {
			return nil
		}
		err := g.tokens.split()
		if err == errShort {
			return nil
		}
		if err == nil {
			err = g.addRecord()
		}
		if err != nil {
			return err
		}
		for len(marks) > 0 && int(marks[0]) < g.tokens.pos {
			marks = marks[1:]
		}
	}
}

// addPlainRows adds rows for as long as they are plain and sound, and returns
// the marks that are left.
func (g *grid) addPlainRows(marks []uint32) []uint32 {
	l, t := g.layout, &g.tokens
	for !l.inFooter(t.lines + 1) {
		g.cells = slices.Grow(g.cells, l.padded)
		cells := g.cells[len(g.cells) : len(g.cells)+l.padded]
		count, marksUsed := splitPlainRow(cells, t.buf, uint32(t.pos), marks, byte(l.delimiter))
		if count < l.width || !g.isSound(cells[:count]) {
			break
		}
		t.pos = int(marks[marksUsed-1]) + 1
		t.lines++
		marks = marks[marksUsed:]
		g.cells = g.cells[:len(g.cells)+l.width]
		g.endRow(t.lines)
	}
	return marks
}

// splitPlainRow sets cells from the row of text at start, whose first mark is
// marks[0]. It returns the number of cells and of marks in the row, or zeros
// if the row is not plain, does not end, or has too many cells.
func splitPlainRow(cells []span, text []byte, start uint32, marks []uint32, delimiter byte) (count, marksUsed int) {
	m := 0
	for j := range cells {
		if m >= len(marks) {
			break
		}
		end := marks[m]
		cells[j] = span{start: start, end: end}
		if text[end] == '"' {
			closing := m + 1
			for closing < len(marks) && text[marks[closing]] == delimiter {
				closing++
			}
			m = closing + 1
			if end != start || m >= len(marks) || text[marks[closing]] != '"' || marks[m] != marks[closing]+1 {
				break
			}
			cells[j] = span{start: start + 1, end: marks[closing]}
			end = marks[m]
		}
		m++
		start = end + 1
		if text[end] == delimiter {
			continue
		}
		if text[end] != '\n' && text[end] != '\r' {
			break
		}
		return j + 1, m + lineEnd(text[end:]) - 1
	}
	return 0, 0
}

// isSound reports whether a plain row certainly has a value, and none beyond
// the last named column.
func (g *grid) isSound(cells []span) bool {
	for _, at := range cells[g.layout.width:] {
		if at.start < at.end {
			return false
		}
	}
	// Between spaces, an empty cell is a part of a longer delimiter.
	if g.layout.delimiter == ' ' && slices.ContainsFunc(cells, func(at span) bool { return at.start == at.end }) {
		return false
	}
	for _, at := range cells {
		if at.start < at.end && isGraphic(g.text[at.start]) {
			return true
		}
	}
	return false
}

// addRecord adds the record that the tokenizer has just split.
func (g *grid) addRecord() error {
	l, t := g.layout, &g.tokens
	filled := used(t.cells)
	// In a table of one column, "" is how a program writes a missing value.
	isEmpty := filled == 0 && (l.width > 1 || !t.quoted[0] || g.anyWidth)
	switch {
	case l.inFooter(t.line):
	case isEmpty:
		g.addEmptyRow()
	case g.anyWidth:
		g.cells = append(g.cells, make([]span, l.width)...)
		g.endRow(t.line)
	case filled > l.width || len(t.cells) < l.width || len(t.cells) > l.padded:
		return &raggedRow{line: t.line, cells: len(t.cells), filled: filled, digitsMeet: digitsMeet(t.cells)}
	default:
		for _, cell := range t.cells[:l.width] {
			start := len(g.text)
			g.text = append(g.text, cell...)
			g.cells = append(g.cells, span{start: uint32(start), end: uint32(len(g.text))})
		}
		g.endRow(t.line)
	}
	return nil
}

func (g *grid) addEmptyRow() {
	if len(g.tokens.cells) > 1 && g.firstCommas == 0 {
		g.firstCommas = g.tokens.line
	}
	if !g.keepEmpty {
		return
	}
	if len(g.gaps) == 0 || g.gaps[len(g.gaps)-1].above < len(g.lines) {
		g.gaps = append(g.gaps, gap{above: len(g.lines)})
	}
	g.gaps[len(g.gaps)-1].rows++
}

// endRow completes the row whose cells have been added.
func (g *grid) endRow(line int) {
	row := len(g.lines)
	g.lines = append(g.lines, line)
	if g.layout.width == 1 {
		return
	}
	// A label of totals is in the first cell, or follows a row's name.
	for position := range 2 {
		at := g.span(row, position)
		if at.start < at.end && mayStartLabel[g.text[at.start]] && g.labels.add(g.cell(row, position), line) {
			return
		}
	}
}
