package csvframe

import (
	"bytes"
	"io"
	"slices"

	"github.com/termwise/termwise/internal/text/csvtext"
)

// layout is what the start of a file tells about the rest.
type layout struct {
	charset    charset
	delimiter  rune
	headerLine int
	footerLine int      // the first that is not of the table, or 0
	header     []string // its cells, as the tokenizer gives them
	width      int      // cells in a row, up to the last named column
	padded     int      // cells in a row, with the empty ones after those

	names    []string
	position map[string]int  // of each named column in a row
	repeated map[string]bool // the names that several columns have

	// What the first rows show.
	previews         []preview // by position
	decimal          byte      // the decimal mark that the columns agree on, or 0
	hasPoints        bool      // some column has decimal points
	hasCertainPoints bool      // some column has points that cannot separate thousands
	hasBareNumbers   bool      // some column has numbers with no quotes

	// The guesses that call for a warning.
	titled         bool // lines above the header were taken for a title
	bareRowNames   bool // row names were guessed from the width alone, with no quotes
	mayBeOneColumn bool // two columns were split at a space that may be part of the values
}

func (l *layout) inFooter(line int) bool { return l.footerLine > 0 && line >= l.footerLine }

// repeatedName is the error for wanting a column whose name is repeated.
func (l *layout) repeatedName() *Error {
	return errorAt(l.headerLine, "duplicate column name in the header: rename all but one of the columns").
		remedy(optSkip, ifHeaderIsLater)
}

// readLayout works out the layout from the first lines of the text.
func readLayout(open func() (io.ReadCloser, error), c *config) (*layout, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, cs, err := decode(file, c.encoding)
	if err != nil {
		return nil, err
	}
	t := &tokenizer{r: text}
	delimiter, err := skipPreamble(t, c)
	if err != nil {
		return nil, err
	}
	if err := t.buffer(sampleLines); err != nil {
		return nil, err
	}
	s, err := takeSample(t, delimiter, c)
	if err != nil {
		return nil, err
	}
	if len(s.records) == 0 {
		return nil, noHeader(t, s)
	}
	return newLayout(s, cs)
}

// skipPreamble consumes a sep= line, the lines that the options skip, and
// blank lines. It returns the delimiter if that is stated.
func skipPreamble(t *tokenizer, c *config) (rune, error) {
	delimiter := c.delimiter
	for {
		line, err := t.peekLine()
		declared := declaredDelimiter(line)
		startsTable := t.lines >= c.skip && declared == 0 && len(bytes.TrimSpace(line)) > 0
		if len(line) == 0 || startsTable {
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

// noHeader explains why the text that t has buffered gave a sample with no records.
func noHeader(t *tokenizer, s *sample) error {
	switch {
	case s.err == errShort && len(t.buf)-t.pos >= maxRecordBytes:
		return tooLarge(t.lines+1, "bytes", maxRecordBytes)
	case s.err == errShort || s.err == nil && !t.atEOF:
		return errorAt(t.lines+1, "no header ends in the next %d lines: look for a quote that is never closed", sampleLines).
			remedy(optSkip, ifHeaderIsLater)
	case s.err != nil:
		return s.err
	case s.config.skip > 0:
		return errorAt(0, "there is no header below line %d", s.config.skip).
			remedy(optSkip, "to the number of lines above the header")
	}
	return errorAt(0, "the file is empty: it has no header")
}

func newLayout(s *sample, cs charset) (*layout, error) {
	header := s.header()
	l := &layout{
		charset:        cs,
		delimiter:      s.delimiter,
		headerLine:     header.line,
		width:          s.width(),
		position:       make(map[string]int),
		repeated:       make(map[string]bool),
		titled:         s.titled,
		bareRowNames:   s.rowNames && !header.quoted[0],
		mayBeOneColumn: s.mayBeOneColumn,
	}
	unnamed := l.width - used(header.cells) // 1 if the rows start with their names
	l.padded = unnamed + len(header.cells)
	if body := s.body(); len(body) > 0 {
		shortest := slices.MinFunc(body, func(a, b record) int { return len(a.cells) - len(b.cells) })
		l.padded = max(l.padded, len(shortest.cells))
	}
	if l.delimiter == ' ' {
		l.padded++ // any line may end in spaces
	}
	for j, cell := range header.cells {
		if err := l.addName(cell, unnamed+j); err != nil {
			return nil, err
		}
	}
	if len(l.names) == 0 {
		return nil, errorAt(header.line, "the header names no column").remedy(optSkip, ifHeaderIsLater)
	}
	l.previewColumns(s)
	return l, nil
}

// addName takes in the cell of the header that stands above the given position.
func (l *layout) addName(cell []byte, position int) error {
	l.header = append(l.header, string(cell))
	if bytes.IndexByte(cell, 0) >= 0 {
		return errorAt(l.headerLine, "the file is not delimited text: its header holds a zero byte").
			remedy(optEncoding, "if it is UTF-16")
	}
	text, ok := l.charset.text(cell)
	if !ok {
		return l.charset.errorAt(l.headerLine, string(cell))
	}
	name := csvtext.Unguard(string(text))
	if _, seen := l.position[name]; seen {
		l.repeated[name] = true
	} else if name != "" {
		l.names = append(l.names, name)
		l.position[name] = position
	}
	return nil
}
