package csvframe

import (
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"github.com/termwise/termwise/limits"
)

const (
	maxRecordBytes = 16 << 20
	maxRecordCells = 1 << 20
	bufferBytes    = 64 << 10
)

// errShort says that the buffer ends before the record does.
var errShort = errors.New("incomplete record")

// tokenizer splits text into records of trimmed cells.
//
// encoding/csv does not end a line at a lone CR, rejects a space after a
// closing quote, hides empty lines, sets no bound on a record, and allocates
// for each one.
type tokenizer struct {
	r      io.Reader
	buf    []byte // buf[pos:] is unread
	pos    int
	atEOF  bool // nothing follows buf
	lines  int  // lines consumed
	offset int64

	delimiter string
	stops     [256]bool // bytes that may end an unquoted cell

	// The current record, valid until the next is read.
	cells     [][]byte
	line      int  // where it starts
	quoted    bool // whether its first cell is in quotes
	unescaped []byte
}

func (t *tokenizer) setDelimiter(r rune) {
	t.delimiter = string(r)
	t.stops = [256]bool{'\r': true, '\n': true}
	t.stops[t.delimiter[0]] = true
}

// next reads a record. It returns io.EOF after the last.
func (t *tokenizer) next() error {
	for {
		if t.pos == len(t.buf) && t.atEOF {
			return io.EOF
		}
		if err := t.split(); err != errShort {
			return err
		}
		if err := t.fill(); err != nil {
			return err
		}
	}
}

// fill reads more text. It fills the buffer, and doubles a full one, so that
// splitting a long record afresh after each call takes linear time in all.
func (t *tokenizer) fill() error {
	unread := t.buf[t.pos:]
	if len(unread) >= maxRecordBytes {
		return t.tooLarge("bytes", maxRecordBytes)
	}
	buf := t.buf[:cap(t.buf)]
	if len(unread) == len(buf) {
		buf = make([]byte, max(2*len(buf), bufferBytes))
	}
	n := copy(buf, unread)
	var err error
	for n < len(buf) && err == nil { // io.ReadFull would pass a truncated gzip file off as a short one
		var more int
		more, err = t.r.Read(buf[n:])
		n += more
	}
	t.buf, t.pos = buf[:n], 0
	if t.atEOF = err == io.EOF; t.atEOF {
		return nil
	}
	return err
}

func (t *tokenizer) tooLarge(what string, limit int) error {
	return &Error{Line: t.lines + 1, Err: &limits.Error{
		What:   what + " in one row",
		Limit:  limit,
		Remedy: "look for a quote that is never closed, and check that the file is delimited text",
	}}
}

// split takes one record from the buffer.
func (t *tokenizer) split() error {
	text, cells := t.buf[t.pos:], t.cells[:0]
	t.line, t.quoted, t.unescaped = t.lines+1, false, t.unescaped[:0]
	i, breaks := 0, 0
	for {
		var cell []byte
		if i = t.skipBlanks(text, i); i < len(text) && text[i] == '"' {
			end := closingQuote(text, i+1)
			if end < 0 && t.atEOF {
				return errorAt(t.line+breaks, "a quote is never closed")
			} else if end < 0 {
				return errShort
			}
			t.quoted = t.quoted || len(cells) == 0
			var within int
			cell, within = t.unescape(text[i+1 : end])
			breaks += within
			if i = end + 1; !hasPrefix(text[i:], t.delimiter) {
				i = t.skipBlanks(text, i)
			}
		} else {
			start := i
			for i < len(text) && !(t.stops[text[i]] && (text[i] < utf8.RuneSelf || hasPrefix(text[i:], t.delimiter))) {
				i++
			}
			cell = text[start:i]
		}
		if n := len(cell); n > 0 && !(isGraphic(cell[0]) && isGraphic(cell[n-1])) {
			cell = bytes.TrimSpace(cell)
		}
		if cells = append(cells, cell); len(cells) > maxRecordCells {
			return t.tooLarge("cells", maxRecordCells)
		}

		switch rest := text[i:]; {
		case len(rest) < utf8.UTFMax && !t.atEOF: // CRLF or a delimiter may be cut in two
			return errShort
		case len(rest) == 0 || rest[0] == '\n' || rest[0] == '\r':
			i += lineEnd(rest)
			t.cells, t.pos, t.lines, t.offset = cells, t.pos+i, t.line+breaks, t.offset+int64(i)
			return nil
		case rest[0] == t.delimiter[0] && (len(t.delimiter) == 1 || hasPrefix(rest, t.delimiter)):
			i += len(t.delimiter)
		default:
			return errorAt(t.line, `text follows the closing quote of %s: a quote is unmatched, or one inside a cell is not doubled ("")`, quote(string(cell))).
				remedy(optDelimiter, "if what follows is one, such as a space")
		}
	}
}

func isGraphic(b byte) bool { return ' ' < b && b < utf8.RuneSelf }

func (t *tokenizer) skipBlanks(text []byte, i int) int {
	for i < len(text) && (text[i] == ' ' || text[i] == '\t' && !t.stops['\t']) {
		i++
	}
	return i
}

// closingQuote returns the index of the first quote from i on that is not doubled, or -1.
func closingQuote(text []byte, i int) int {
	for {
		n := bytes.IndexByte(text[i:], '"')
		if n < 0 {
			return -1
		}
		if i += n; i+1 == len(text) || text[i+1] != '"' {
			return i
		}
		i += 2
	}
}

// unescape undoubles the quotes in a quoted cell, and turns its line ends into LF and counts them.
func (t *tokenizer) unescape(cell []byte) (plain []byte, breaks int) {
	start := len(t.unescaped)
	for i := 0; i < len(cell); i++ {
		b := cell[i]
		switch b {
		case '"':
			i++
		case '\r', '\n':
			b, i, breaks = '\n', i+lineEnd(cell[i:])-1, breaks+1
		}
		t.unescaped = append(t.unescaped, b)
	}
	return t.unescaped[start:], breaks
}

// lineEnd returns the length of the line end that text, unless empty, starts with.
func lineEnd(text []byte) int {
	if hasPrefix(text, "\r\n") {
		return 2
	}
	return min(len(text), 1)
}

// peekLine returns the next line, with its end, whatever quotes it holds.
func (t *tokenizer) peekLine() ([]byte, error) {
	for {
		text := t.buf[t.pos:]
		if i := bytes.IndexAny(text, "\r\n"); i >= 0 && i+1 < len(text) {
			return text[:i+lineEnd(text[i:])], nil
		}
		if t.atEOF {
			return text, nil
		}
		if err := t.fill(); err != nil {
			return nil, err
		}
	}
}

// skipTo discards text until the given number of lines is consumed, or none is left.
func (t *tokenizer) skipTo(lines int) error {
	for t.lines < lines {
		line, err := t.peekLine()
		if len(line) == 0 {
			return err
		}
		t.pos += len(line)
		t.lines++
	}
	return nil
}

// buffer reads ahead by the given number of lines, as far as the limit on a record allows.
func (t *tokenizer) buffer(lines int) error {
	for {
		text := t.buf[t.pos:]
		buffered := max(bytes.Count(text, []byte("\n")), bytes.Count(text, []byte("\r")))
		if t.atEOF || len(text) >= maxRecordBytes || buffered > lines {
			return nil
		}
		if err := t.fill(); err != nil {
			return err
		}
	}
}
