package csvframe

import (
	"bytes"
	"io"
	"slices"
)

// piece is a stretch of the text. It never ends between a CR and its LF.
type piece struct {
	text       []byte
	linesAbove int
	last       bool // no text follows
}

// extend appends the piece that follows p.
func (p *piece) extend(next piece) {
	p.text = append(p.text, next.text...)
	p.last = next.last
}

// cutter cuts text into pieces that most likely end where a row does.
type cutter struct {
	r     io.Reader
	size  int    // how much to read for each piece
	rest  []byte // read, but beyond the last cut
	lines int    // above the last cut
	done  bool
}

// next returns a piece, in the memory of buf if that is large enough.
func (c *cutter) next(buf []byte) (piece, error) {
	text := append(buf[:0], c.rest...)
	text, err := readMore(c.r, text, c.size)
	if err != nil && err != io.EOF {
		return piece{}, err
	}
	c.done = err == io.EOF
	if !c.done {
		cut := likelyRowEnd(text)
		c.rest = append(c.rest[:0], text[cut:]...)
		text = text[:cut]
	}
	p := piece{text: text, linesAbove: c.lines, last: c.done}
	c.lines += countLineEnds(text)
	return p, nil
}

// readMore appends n bytes from r to text, or fewer with an error. Unlike
// io.ReadFull, it keeps the end of a file apart from a truncated gzip stream.
func readMore(r io.Reader, text []byte, n int) ([]byte, error) {
	end := len(text) + n
	text = slices.Grow(text, n)
	for len(text) < end {
		read, err := r.Read(text[len(text):end])
		text = text[:len(text)+read]
		if err != nil {
			return text, err
		}
	}
	return text, nil
}

// likelyRowEnd returns where to cut text, which starts with a row and is not
// the end of the file. A line end after an even number of quotes is outside
// quotes, unless a quote stands for inches or the like. So the cut is after the
// last such line end if that is near, and otherwise after the last of all.
func likelyRowEnd(text []byte) int {
	text = bytes.TrimSuffix(text, []byte("\r")) // its LF may be still to come
	last := endOfLastLine(text)
	if last == 0 {
		return len(text)
	}
	quotes := countQuotes(text[:last])
	for cut := last; cut > last/2; {
		if quotes%2 == 0 {
			return cut
		}
		earlier := endOfLastLine(bytes.TrimRight(text[:cut], "\r\n"))
		quotes -= countQuotes(text[earlier:cut])
		cut = earlier
	}
	return last
}

// endOfLastLine returns the index after the last line end in text, or 0.
func endOfLastLine(text []byte) int { return bytes.LastIndexAny(text, "\r\n") + 1 }

func countQuotes(text []byte) int { return bytes.Count(text, []byte(`"`)) }

// countLineEnds counts each LF, CRLF and lone CR.
func countLineEnds(text []byte) int {
	ends := bytes.Count(text, []byte("\n"))
	if returns := bytes.Count(text, []byte("\r")); returns > 0 {
		ends += returns - bytes.Count(text, []byte("\r\n"))
	}
	return ends
}
