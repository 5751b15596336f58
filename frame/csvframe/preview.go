package csvframe

import (
	"cmp"

	"github.com/termwise/termwise/frame"
)

// preview is what the sample shows of one column.
type preview struct {
	form         form // the likeliest, if the kind is to be guessed
	decimal      byte // the likeliest, if the column is of numbers
	quotedDigits bool // each value is digits in quotes, as R saves a factor
}

// likelyForm returns the form in which to parse the column for a kind, which may be unknown.
func (p preview) likelyForm(kind frame.Kind) form {
	switch kind {
	case frame.KindUnknown, frame.KindInt:
		return p.form
	case frame.KindFloat:
		return form(p.decimal)
	}
	return asText
}

// previewColumns sets what the sample shows of the columns and their decimal marks.
func (l *layout) previewColumns(s *sample) {
	var points, commas bool
	for position := range l.width {
		t, _ := s.tallyColumn(position, l.charset)
		if t.words.count+t.quantities.count == 0 {
			points = points || t.point.count > 0
			commas = commas || t.comma.count > 0
			l.hasPoints = l.hasPoints || l.showsPoint(&t)
		}
	}
	l.hasCertainPoints = points
	if points && !commas {
		l.decimal = '.'
	} else if commas && !points {
		l.decimal = ','
	}

	// A column's own mark may depend on that of the file. Tallying it again costs
	// less than keeping a tally for each column of a very wide table.
	l.previews = make([]preview, l.width)
	for position := range l.previews {
		t, quoted := s.tallyColumn(position, l.charset)
		kind, decimal, err := t.decide(frame.KindUnknown, s.config.decimal, l)
		p := &l.previews[position]
		p.decimal = cmp.Or(decimal, s.config.decimal, l.decimal, '.')
		if err == nil {
			p.form = t.formFor(kind, p.decimal)
		}
		if t.numbers.count > 0 && t.stray().count == 0 {
			p.quotedDigits = quoted.digits == t.numbers.count
			l.hasBareNumbers = l.hasBareNumbers || quoted.values == 0
		}
	}
}

// showsPoint reports whether a column of numbers has decimal points, and no decimal commas.
func (l *layout) showsPoint(t *tally) bool {
	return t.comma.count == 0 && (t.point.count > 0 || l.delimiter == ',' && t.doubtfulPoint.count > 0)
}

// quotedCount counts the values of a column that are in quotes.
type quotedCount struct {
	values int
	digits int // those of them that are nothing but digits
}

// tallyColumn tallies a column of the body.
func (s *sample) tallyColumn(position int, cs charset) (t tally, quoted quotedCount) {
	for _, r := range s.body() {
		if position >= len(r.cells) {
			continue
		}
		cell, _ := cs.text(r.cells[position])
		if s.config.missing.has(cell) {
			continue
		}
		t.add(sighting{cell: cell, line: r.line, count: 1}, s.config.notation)
		if r.quoted[position] {
			quoted.values++
			if allDigits(cell) {
				quoted.digits++
			}
		}
	}
	return t, quoted
}
