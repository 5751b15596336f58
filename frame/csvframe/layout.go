package csvframe

import (
	"bytes"
	"slices"
	"strings"

	"github.com/termwise/termwise/internal/text/csvtext"
)

// layout is what the start of a file tells about the rest.
type layout struct {
	delimiter  rune
	headerLine int
	header     []string // its cells, as the tokenizer gives them
	names      []string
	position   map[string]int // of each named column in a row
	width      int            // cells in a row, up to the last named column
	padded     int            // cells in a row, with the empty ones after those
	decimal    byte           // the decimal mark that the first rows agree on, or 0
	footerLine int            // the first that is not of the table, or 0

	titled       bool // lines above the header were guessed to be a title
	bareRowNames bool // row names were guessed from the width alone, with no quotes
}

// sniff works out the layout from the first lines of t.
func sniff(t *tokenizer, cs charset, c *config, no *notation) (*layout, error) {
	delimiter, err := skipPreamble(t, c)
	if err == nil {
		err = t.buffer(sampleLines)
	}
	if err != nil {
		return nil, err
	}
	var s *sample
	if delimiter != 0 {
		s = newSample(*t, delimiter, c, no)
	} else {
		var samples []*sample
		for _, r := range usualDelimiters {
			samples = append(samples, newSample(*t, r, c, no))
		}
		if s, err = chooseDelimiter(samples); err != nil {
			return nil, err
		}
	}
	switch {
	case len(s.records) > 0:
		return newLayout(s, cs)
	case s.err == errShort && len(t.buf)-t.pos >= maxRecordBytes:
		return nil, t.tooLarge("bytes", maxRecordBytes)
	case s.err == errShort || s.err == nil && !t.atEOF:
		return nil, errorAt(t.lines+1, "no header ends in the next %d lines: look for a quote that is never closed", sampleLines).
			remedy(optSkip, "if the header is on a later line")
	case s.err != nil:
		return nil, s.err
	case c.skip > 0:
		return nil, errorAt(0, "there is no header below line %d", c.skip).remedy(optSkip, "to the number of lines above the header")
	}
	return nil, errorAt(0, "the file is empty: it has no header")
}

// skipPreamble consumes a sep= line, the lines that the options skip, and
// blank lines. It returns the delimiter if that is stated.
func skipPreamble(t *tokenizer, c *config) (rune, error) {
	delimiter := c.delimiter
	for {
		line, err := t.peekLine()
		declared := declaredDelimiter(line)
		if len(line) == 0 || t.lines >= c.skip && declared == 0 && len(bytes.TrimSpace(line)) > 0 {
			return delimiter, err
		}
		if delimiter == 0 {
			delimiter = declared
		}
		if err := t.skipTo(t.lines + 1); err != nil {
			return 0, err
		}
	}
}

func newLayout(s *sample, cs charset) (*layout, error) {
	header := s.header()
	l := &layout{delimiter: s.delimiter, headerLine: header.line, position: make(map[string]int), width: s.width()}
	l.titled, l.bareRowNames = s.titled, s.rowNames && !header.quoted
	first := l.width - used(header.cells)
	l.padded = first + len(header.cells)
	if body := s.body(); len(body) > 0 {
		shortest := slices.MinFunc(body, func(a, b record) int { return len(a.cells) - len(b.cells) })
		l.padded = max(l.padded, len(shortest.cells))
	}

	var repeated []string
	for j, cell := range header.cells {
		l.header = append(l.header, string(cell))
		if bytes.IndexByte(cell, 0) >= 0 {
			return nil, errorAt(header.line, "the file is not delimited text: its header holds a zero byte").remedy(optEncoding, "if it is UTF-16")
		}
		text, ok := cs.text(cell)
		if !ok {
			return nil, cs.errorAt(header.line, cell)
		}
		name := csvtext.Unguard(string(text))
		if _, found := l.position[name]; !found && name != "" {
			l.names, l.position[name] = append(l.names, name), first+j
		} else if found && len(repeated) < 5 && !slices.Contains(repeated, quote(name)) {
			repeated = append(repeated, quote(name))
		}
	}
	if len(repeated) > 0 {
		return nil, errorAt(header.line, "duplicate column names in the header: %s", strings.Join(repeated, ", ")).
			remedy(optSkip, "if the header is on a later line")
	}
	if len(l.names) == 0 {
		return nil, errorAt(header.line, "the header names no column").remedy(optSkip, "if the header is on a later line")
	}
	l.decimal = sampleDecimal(s, cs)
	return l, nil
}

// sampleDecimal returns the decimal mark that the sample's columns of numbers
// show, or 0 if they show none or both.
func sampleDecimal(s *sample, cs charset) byte {
	var point, comma bool
	for j := range s.width() {
		var t tally
		for _, r := range s.body() {
			if j < len(r.cells) {
				if text, _ := cs.text(r.cells[j]); !s.missing.has(text) {
					t.add(text, r.line, s.notation)
				}
			}
		}
		if t.words.count+t.quantities.count == 0 {
			point, comma = point || t.point.count > 0, comma || t.comma.count > 0
		}
	}
	switch {
	case point && !comma:
		return '.'
	case comma && !point:
		return ','
	}
	return 0
}
