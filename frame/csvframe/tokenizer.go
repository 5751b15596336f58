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
	r         io.Reader
	buf       []byte // buf[pos:] is unread
	pos       int
	atEOF     bool // nothing follows buf
	atLineEnd bool // buf is known to end with the whole of a line end
	lines     int  // lines consumed

	delimiter string
	stops     [256]bool // bytes that may end an unquoted cell

	// The current record, valid until the next is read.
	cells     [][]byte
	quoted    []bool // by cell
	line      int    // where it starts
	unescaped []byte // the memory of its quoted cells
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
		return tooLarge(t.lines+1, "bytes", maxRecordBytes)
	}
	size := cap(t.buf)
	if len(unread) == size {
		size = max(2*size, bufferBytes)
		t.buf = make([]byte, 0, size)
	}
	var err error
	t.buf, err = readMore(t.r, append(t.buf[:0], unread...), size-len(unread))
	t.pos = 0
	t.atEOF = err == io.EOF
	if t.atEOF {
		return nil
	}
	return err
}

// load makes a piece the whole of the buffer.
func (t *tokenizer) load(p piece) {
	t.buf = p.text
	t.pos = 0
	t.lines = p.linesAbove
	t.atEOF = p.last
	t.atLineEnd = len(p.text) > 0 && isLineEnd(p.text[len(p.text)-1])
}

// rest returns a reader of the text that has not been consumed.
func (t *tokenizer) rest() io.Reader {
	buffered := bytes.NewReader(t.buf[t.pos:])
	if t.atEOF {
		return buffered
	}
	return io.MultiReader(buffered, t.r)
}

// tooLarge describes the row that starts on a line and is beyond a limit.
func tooLarge(line int, what string, limit int) error {
	return errorAt(line, "%w", &limits.Error{
		What:   what + " in one row",
		Limit:  limit,
		Remedy: "look for a quote that is never closed, and check that the file is delimited text",
	})
}

// split takes one record from the buffer.
//
//	record = cell {delimiter cell} (line end | end of file)
//	cell   = blanks (quoted blanks | bare)
//	quoted = '"' {any byte but '"' | '""'} '"'
//	bare   = any text up to a delimiter or a line end
func (t *tokenizer) split() error {
	t.line = t.lines + 1
	t.cells = t.cells[:0]
	t.quoted = t.quoted[:0]
	t.unescaped = t.unescaped[:0]
	rest := t.buf[t.pos:]
	lastLine := t.line
	for {
		var cell []byte
		rest = t.skipBlanks(rest)
		isQuoted := len(rest) > 0 && rest[0] == '"'
		if isQuoted {
			end := closingQuote(rest, 1)
			if end < 0 && t.atEOF && len(rest) < maxRecordBytes {
				return errorAt(lastLine, "a quote is never closed")
			} else if end < 0 {
				return errShort
			}
			var lineEnds int
			cell, lineEnds = t.unescape(rest[1:end])
			lastLine += lineEnds
			rest = rest[end+1:]
			if !t.startsWithDelimiter(rest) {
				rest = t.skipBlanks(rest)
			}
		} else {
			cell, rest = t.cutBareCell(rest)
		}
		t.cells = append(t.cells, trim(cell))
		t.quoted = append(t.quoted, isQuoted)

		switch {
		case len(t.cells) > maxRecordCells:
			return tooLarge(t.line, "cells", maxRecordCells)
		case len(rest) < utf8.UTFMax && !t.atEOF && !t.atLineEnd: // CRLF or a delimiter may be cut in two
			return errShort
		case len(rest) == 0 || isLineEnd(rest[0]):
			t.pos = len(t.buf) - len(rest) + lineEnd(rest)
			t.lines = lastLine
			return nil
		case t.startsWithDelimiter(rest):
			rest = rest[len(t.delimiter):]
		default:
			return errorAt(t.line, `text follows the closing quote of %s: a quote is unmatched, or one inside a cell is not doubled ("")`, quote(string(trim(cell)))).
				remedy(optDelimiter, "if what follows is one, such as a space")
		}
	}
}

func (t *tokenizer) startsWithDelimiter(text []byte) bool {
	return len(text) > 0 && text[0] == t.delimiter[0] && (len(t.delimiter) == 1 || hasPrefix(text, t.delimiter))
}

// cutBareCell cuts text before its first delimiter or line end.
func (t *tokenizer) cutBareCell(text []byte) (cell, rest []byte) {
	for i, b := range text {
		if t.stops[b] && (b < utf8.RuneSelf || t.startsWithDelimiter(text[i:])) {
			return text[:i], text[i:]
		}
	}
	return text, nil
}

// trim returns cell without the white space around it.
func trim(cell []byte) []byte {
	if len(cell) == 0 || isGraphic(cell[0]) && isGraphic(cell[len(cell)-1]) {
		return cell
	}
	return bytes.TrimSpace(cell)
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// isGraphic reports whether b is ASCII and certainly not white space.
func isGraphic(b byte) bool { return ' ' < b && b < utf8.RuneSelf }

// skipBlanks skips spaces, and tabs unless they are the delimiter.
func (t *tokenizer) skipBlanks(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' && !t.stops['\t']) {
		text = text[1:]
	}
	return text
}

// closingQuote returns the index of the first quote from i on that is not doubled, or -1.
func closingQuote(text []byte, i int) int {
	for {
		n := bytes.IndexByte(text[i:], '"')
		if n < 0 {
			return -1
		}
		i += n
		if i+1 == len(text) || text[i+1] != '"' {
			return i
		}
		i += 2
	}
}

// unescape undoubles the quotes in a quoted cell, and turns its line ends into LF and counts them.
func (t *tokenizer) unescape(cell []byte) (plain []byte, lineEnds int) {
	start := len(t.unescaped)
	for i := 0; i < len(cell); i++ {
		b := cell[i]
		switch b {
		case '"':
			i++
		case '\r', '\n':
			b = '\n'
			i += lineEnd(cell[i:]) - 1
			lineEnds++
		}
		t.unescaped = append(t.unescaped, b)
	}
	return t.unescaped[start:], lineEnds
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
		if t.atEOF || len(text) >= maxRecordBytes || countLineEnds(text) > lines {
			return nil
		}
		if err := t.fill(); err != nil {
			return err
		}
	}
}
