package csvframe

import (
	"bytes"
	"cmp"
	"slices"
	"unicode"
	"unicode/utf8"
)

const usualDelimiters = ",;\t|"

// declaredDelimiter returns the delimiter that a line such as sep=; names for Excel, or 0.
func declaredDelimiter(line []byte) rune {
	const key = "sep="
	line = bytes.TrimPrefix(bytes.TrimRight(line, "\r\n"), []byte(`"`))
	if len(line) <= len(key) || !isAny(line[:len(key)], key) {
		return 0
	}
	r, size := utf8.DecodeRune(line[len(key):])
	// A spreadsheet that saves the line again pads it with empty cells.
	rest := bytes.Trim(line[len(key)+size:], usualDelimiters+`" `)
	if !canDelimit(r) || unicode.In(r, unicode.Letter, unicode.Digit) || len(rest) > 0 {
		return 0
	}
	return r
}

// takeSample splits the text that t has buffered, by the delimiter or, if that
// is 0, by the one that suits it best.
func takeSample(t *tokenizer, delimiter rune, c *config) (*sample, error) {
	if delimiter != 0 {
		return newSample(*t, delimiter, c), nil
	}
	var all, splitting, even []*sample
	for _, r := range usualDelimiters {
		s := newSample(*t, r, c)
		all = append(all, s)
		if s.splitsHeader() {
			splitting = append(splitting, s)
		}
		if s.splitsHeader() && s.splitsEvenly() {
			even = append(even, s)
		}
	}
	if len(even) > 0 {
		return chooseAmongEven(even)
	}
	if spaced := newSample(*t, ' ', c); spaced.isSpaceSeparated() {
		return spaced, nil
	}
	if len(splitting) == 0 {
		return chooseForOneColumn(all), nil
	}
	// The pass will report the ragged row.
	return slices.MaxFunc(splitting, func(a, b *sample) int {
		return cmp.Or(cmp.Compare(a.fitting(), b.fitting()), cmp.Compare(a.width(), b.width()))
	}), nil
}

// splitsHeader reports whether the header calls for more than one cell in a row.
func (s *sample) splitsHeader() bool {
	return len(s.records) > 0 && (len(s.header().cells) > 1 || s.rowNames)
}

// splitsEvenly reports whether most rows fit the header.
func (s *sample) splitsEvenly() bool {
	if len(s.body()) == 0 {
		return s.err == nil
	}
	return 2*s.fitting() > len(s.body())
}

// chooseAmongEven chooses among delimiters that each split the rows evenly.
func chooseAmongEven(even []*sample) (*sample, error) {
	// The right delimiter leaves its rivals only inside numbers, as in 1,5;2,5.
	clean := slices.DeleteFunc(slices.Clone(even), func(s *sample) bool {
		return slices.ContainsFunc(even, func(rival *sample) bool { return rival != s && s.holds(rival.delimiter) })
	})
	if len(clean) == 1 {
		return clean[0], nil
	}
	// Text holds commas often, and tabs hardly ever.
	if i := slices.IndexFunc(even, func(s *sample) bool { return s.delimiter == '\t' }); i >= 0 {
		return even[i], nil
	}
	return nil, errorAt(even[0].header().line, "both %q and %q split the rows evenly", even[0].delimiter, even[1].delimiter).
		remedy(optDelimiter, "to say which separates the cells")
}

// isSpaceSeparated reports whether a sample that was split at spaces is a table,
// and not one column of values with spaces in them, such as names, dates, 5 mg
// or 1 200. Quotes around the names settle it. Without them it takes a column
// of numbers or Booleans, and where two columns could be one it sets mayBeOneColumn.
func (s *sample) isSpaceSeparated() bool {
	if !s.splitsHeader() || !s.splitsEvenly() || s.width() < 2 {
		return false
	}
	if s.header().quoted[0] {
		return true
	}
	body := s.body()
	typed := 0
	for position := range s.width() {
		if s.mostlyTyped(body, position) {
			typed++
		}
	}
	wholeNumbers := s.count(func(r record) bool { return s.config.notation.isNumber(bytes.Join(r.cells, []byte(" "))) })
	if typed == 0 || used(s.header().cells) < 2 || 10*s.fitting() < 9*len(body) || wholeNumbers == len(body) {
		return false
	}
	if s.width() > 2 || typed == 2 {
		return true
	}
	// A word that is the same in every row is a unit or a prefix, as in Plot 1.
	for position, first := range body[0].cells {
		same := s.count(func(r record) bool { return position < len(r.cells) && bytes.Equal(r.cells[position], first) })
		if len(first) > 0 && same == len(body) && !s.mostlyTyped(body, position) {
			return false
		}
	}
	s.mayBeOneColumn = true
	return !s.titled
}

// chooseForOneColumn chooses among samples whose header is one cell, of which
// there is one for each of usualDelimiters. It prefers a delimiter that splits
// most rows, so that a table under an unrecognized title is an error and not a
// column of whole lines.
func chooseForOneColumn(samples []*sample) *sample {
	if c := samples[0].config; c.decimal == ',' || slices.Equal(c.grouping, []string{","}) {
		samples = samples[1:] // a comma is part of a number
	}
	isSplit := func(r record) bool { return len(r.cells) > 1 }
	for _, s := range samples {
		if len(s.records) > 0 && 2*s.count(isSplit) > len(s.body()) {
			return s
		}
	}
	return samples[0]
}
