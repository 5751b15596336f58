package csvframe

import (
	"errors"
	"io"
	"runtime"
	"slices"

	"github.com/termwise/termwise/diag"
)

// A pass parses speculatively. It cuts the text at line ends, and each core
// parses a piece on the assumption that a row starts there. The results are
// taken in order, so it is known by then whether the piece before ended in the
// middle of a row, as it does if the line end was inside quotes. In that case
// the result is thrown away, and the piece is parsed again behind the start of
// that row. The outcome is always that of reading from first byte to last.

// pass parses the readings from the text, and calls visit on each piece in
// order until it returns an error.
func (s *Source) pass(readings []reading, visit func(*parser) error) error {
	return s.passWith(func() *parser { return newParser(s.layout, s.config, readings) }, visit)
}

// passWith is pass for any parsers.
func (s *Source) passWith(newParser func() *parser, visit func(*parser) error) error {
	file, err := s.open()
	if err != nil {
		return err
	}
	defer file.Close()
	stamp := stampOf(file)
	var sum checksum
	pieces, err := s.skipHeader(io.TeeReader(file, &sum))
	if err != nil {
		return changed(err)
	}
	ahead := &lookahead{pieces: pieces, newParser: newParser}
	defer ahead.wait()
	var joint joiner
	for !ahead.finished() {
		p, err := ahead.next()
		if err != nil {
			return err
		}
		ready, err := joint.join(p)
		if err == nil && ready {
			err = visit(p)
		}
		if err != nil {
			return err
		}
		ahead.idle = append(ahead.idle, p)
	}
	return s.original.compare(sum, stamp)
}

// skipHeader returns a cutter of the text below the header.
func (s *Source) skipHeader(file io.Reader) (*cutter, error) {
	l := s.layout
	text, _, err := decode(file, s.config.encoding)
	if err != nil {
		return nil, err
	}
	t := &tokenizer{r: text}
	t.setDelimiter(l.delimiter)
	if err := t.skipTo(l.headerLine - 1); err != nil {
		return nil, err
	}
	err = t.next()
	if err != nil && err != io.EOF {
		return nil, err
	}
	same := func(cell []byte, was string) bool { return string(cell) == was }
	if err == io.EOF || !slices.EqualFunc(t.cells, l.header, same) {
		return nil, errorAt(l.headerLine, "%w", diag.ErrChanged)
	}
	size := s.sizes.pieceBytes
	if t.atEOF { // a short file needs no large buffer
		size = min(size, len(t.buf)+1)
	}
	return &cutter{r: t.rest(), lines: t.lines, size: size}, nil
}

// mostBytesAhead bounds the text that is being parsed at one time, and with it
// the memory of a pass on a machine with many cores.
const mostBytesAhead = 4 << 20

// lookahead keeps the cores supplied with pieces, and hands back their results in order.
type lookahead struct {
	pieces    *cutter
	newParser func() *parser
	running   []*parser // in the order of their pieces
	idle      []*parser
	readErr   error // it is reported after the pieces before it
}

func (a *lookahead) finished() bool {
	return a.pieces.done && len(a.running) == 0
}

// next starts as many pieces as there is room for, and waits for the earliest.
func (a *lookahead) next() (*parser, error) {
	room := max(2, min(3*runtime.GOMAXPROCS(0), mostBytesAhead/a.pieces.size))
	for len(a.running) < room && !a.pieces.done && a.readErr == nil {
		a.readErr = a.start()
	}
	if len(a.running) == 0 {
		return nil, a.readErr
	}
	p := a.running[0]
	a.running = slices.Delete(a.running, 0, 1)
	p.busy.Wait()
	return p, nil
}

// start reads a piece, and parses it on a goroutine of its own.
func (a *lookahead) start() error {
	if len(a.idle) == 0 {
		a.idle = append(a.idle, a.newParser())
	}
	p := a.idle[len(a.idle)-1]
	a.idle = a.idle[:len(a.idle)-1]
	piece, err := a.pieces.next(p.grid.text[:0])
	if err != nil {
		return err
	}
	p.piece = piece
	p.busy.Go(p.parse)
	a.running = append(a.running, p)
	return nil
}

// wait returns once no goroutine of the pass is left.
func (a *lookahead) wait() {
	for _, p := range a.running {
		p.busy.Wait()
	}
}

// joiner carries from each piece to the next what the cores could not know.
type joiner struct {
	unfinished piece // starts with a row that no piece so far has ended
	tried      int   // the length of its text when it was last parsed
	rows       int   // so far
	emptyRows  int   // since the last value
}

// join takes the next piece, and corrects its result. It reports false if the
// piece has been put by, to be parsed with a later one.
func (j *joiner) join(p *parser) (ready bool, err error) {
	if j.tried > 0 {
		j.unfinished.extend(p.piece)
		// Waiting for the text to double keeps the time linear for a row of many pieces.
		if len(j.unfinished.text) < min(2*j.tried, maxRecordBytes) && !p.piece.last {
			return false, nil
		}
		p.piece = j.unfinished
		p.parse()
	}
	j.rows += len(p.grid.lines)
	if row, ok := errors.AsType[*raggedRow](p.err); ok {
		return false, row.explain(p.grid.layout, j.rows)
	}
	if p.err != nil {
		return false, p.err
	}
	j.unfinished = p.grid.unfinished()
	j.tried = len(j.unfinished.text)
	if j.tried >= maxRecordBytes {
		return false, tooLarge(j.unfinished.linesAbove+1, "bytes", maxRecordBytes)
	}
	p.block.gaps = j.gapsAboveValues(p.grid.gaps, p.block.rows)
	return true, nil
}

// gapsAboveValues holds back the empty rows at the end of a piece, which count
// only if a value follows, and adds those that were held back before.
func (j *joiner) gapsAboveValues(gaps []gap, rows int) []gap {
	var kept []gap
	if rows > 0 && j.emptyRows > 0 {
		kept = append(kept, gap{above: 0, rows: j.emptyRows})
		j.emptyRows = 0
	}
	for _, g := range gaps {
		if g.above < rows {
			kept = append(kept, g)
		} else {
			j.emptyRows += g.rows
		}
	}
	return kept
}
