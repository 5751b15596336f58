package csvframe

import (
	"hash/crc32"
	"io"
	"slices"

	"github.com/termwise/termwise/diag"
)

// fingerprint sums up the bytes written to it.
type fingerprint struct {
	size int64
	crc  uint32
}

func (f *fingerprint) Write(p []byte) (int, error) {
	f.size, f.crc = f.size+int64(len(p)), crc32.Update(f.crc, crc32.IEEETable, p)
	return len(p), nil
}

// row is a row of the table, valid until the next is read.
type row struct {
	cells   [][]byte // at least as many as the layout's width
	line    int
	offset  int64 // bytes of text read so far
	charset charset
}

// pass reads the file once, and calls visit on each row until it returns an error.
func (s *Source) pass(visit func(*row) error) error {
	file, err := s.open()
	if err != nil {
		return err
	}
	defer file.Close()
	sum := new(fingerprint)
	t, cs, err := s.startRows(io.TeeReader(file, sum))
	if err != nil {
		return changed(err)
	}
	if err := s.eachRow(t, cs, visit); err != nil {
		return err
	}
	if !s.fingerprint.CompareAndSwap(nil, sum) && *s.fingerprint.Load() != *sum {
		return &Error{Err: diag.ErrChanged}
	}
	return nil
}

// startRows returns a tokenizer that has read the header.
func (s *Source) startRows(file io.Reader) (*tokenizer, charset, error) {
	text, cs, err := decode(file, s.config.encoding)
	if err != nil {
		return nil, 0, err
	}
	t := &tokenizer{r: text}
	t.setDelimiter(s.layout.delimiter)
	if err = t.skipTo(s.layout.headerLine - 1); err == nil {
		err = t.next()
	}
	same := func(cell []byte, was string) bool { return string(cell) == was }
	if err == io.EOF || err == nil && !slices.EqualFunc(t.cells, s.layout.header, same) {
		err = &Error{Line: s.layout.headerLine, Err: diag.ErrChanged}
	}
	return t, cs, err
}

func (s *Source) eachRow(t *tokenizer, cs charset, visit func(*row) error) error {
	l := s.layout
	r, blank := &row{charset: cs}, &row{cells: make([][]byte, l.width)}
	var (
		rows    int
		blanks  int     // empty rows since the last value
		skipped witness // rows of empty cells above a value
		pending witness // the same, since the last value
		totals  totalLabels
	)
	for {
		err := t.next()
		if err == io.EOF {
			break
		} else if err != nil {
			return s.malformed(err)
		}
		n := used(t.cells)
		switch {
		case l.footerLine > 0 && t.line >= l.footerLine:
			continue
		case n == 0 && (l.width > 1 || !t.quoted):
			if blanks++; len(t.cells) > 1 {
				pending.add(nil, t.line)
			}
			continue
		case n > l.width || len(t.cells) < l.width || len(t.cells) > l.padded:
			return s.malformed(l.ragged(t.cells, t.line, rows))
		}
		if l.width > 1 && !s.config.keepEmpty {
			blanks, skipped, pending = 0, earliest(skipped, pending), witness{}
		}
		for ; blanks > 0; blanks-- {
			blank.line, blank.offset = t.line-blanks, t.offset
			if err := visit(blank); err != nil {
				return err
			}
		}
		totals.add(t.cells, t.line)
		r.cells, r.line, r.offset = t.cells, t.line, t.offset
		if err := visit(r); err != nil {
			return err
		}
		rows++
	}
	if skipped.count > 0 {
		s.warn("rows of empty cells were skipped, the first on line %d; to count them as missing values, set the keep-empty-rows option", skipped.line)
	}
	if err := totals.check(rows, r.line); err != nil && l.width > 1 && !s.config.footerGiven {
		return s.malformed(err)
	}
	return nil
}

// malformed returns err, or reports a change if an earlier pass found no such fault.
func (s *Source) malformed(err error) error {
	if s.fingerprint.Load() != nil {
		return changed(err)
	}
	return err
}

// ragged describes a row of the wrong length that follows so many sound ones.
func (l *layout) ragged(cells [][]byte, line, sound int) error {
	count, noun := len(cells), "cells"
	if count > l.width && count <= l.padded {
		count = used(cells)
	} else if count == 1 {
		noun = "cell"
	}
	err := errorAt(line, "ragged row: it has %d %s, but the header on line %d calls for %d", count, noun, l.headerLine, l.width)
	if l.delimiter == ',' && count > l.width && digitsMeet(cells) {
		if l.width == 1 {
			return err.remedy(optDecimal, "to ',' if the comma is a decimal mark").remedy(optThousands, "to ',' if it separates thousands").
				remedy(optSkip, "if the header is on a later line")
		}
		err = errorAt(line, "%w (a number with a comma needs quotes, and a column of row names needs a cell in the header)", err.Err)
	}
	if sound < maxTitleRows && count > l.width || sound == 0 {
		err.remedy(optSkip, "if the header is on a later line")
	}
	if sound > 0 && used(cells) == 1 {
		err.remedy(optFooter, "if it is a note below the table")
	}
	if sound == 0 || l.width == 1 {
		err.remedy(optDelimiter, "if it is not "+quote(string(l.delimiter)))
	}
	return err
}
