package csvframe

import (
	"errors"
	"io"
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// A chunk ends at whichever of these it reaches first.
const (
	chunkRows  = 1 << 16
	chunkCells = 1 << 20
	chunkBytes = 16 << 20 // of text
)

// Source is a [frame.Source] of delimited text. It is safe for concurrent use.
type Source struct {
	open      func() (io.ReadCloser, error)
	config    *config
	notation  *notation
	layout    *layout
	chunkRows int

	fingerprint atomic.Pointer[fingerprint] // of the first complete pass

	surveying sync.Mutex
	tallies   map[string]*tally // immutable once stored

	mu       sync.Mutex
	warnings []diag.Warning
}

// NewSource returns a source of the text that open gives, which must be the
// same each time. It calls open once to read the header and the first rows,
// and then once for each pass, from the goroutine that makes the pass. It
// closes each reader when done with it.
func NewSource(open func() (io.ReadCloser, error), opts ...Option) (*Source, error) {
	c, err := newConfig(opts)
	if err != nil {
		return nil, err
	}
	file, err := open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, cs, err := decode(file, c.encoding)
	if err != nil {
		return nil, err
	}
	s := &Source{open: open, config: c, notation: newNotation(c.grouping), chunkRows: chunkRows, tallies: make(map[string]*tally)}
	if s.layout, err = sniff(&tokenizer{r: text}, cs, c, s.notation); err != nil {
		return nil, err
	}
	for _, field := range c.kinds {
		if _, found := s.layout.position[field.Name]; !found {
			return nil, diag.Unknown("column", field.Name, s.layout.names)
		}
	}
	if c.footer > 0 {
		if s.layout.footerLine, err = s.findFooter(); err != nil {
			return nil, err
		}
	}
	s.warnOfLayout()
	return s, nil
}

// Names returns the names of the columns, in order.
func (s *Source) Names() []string { return slices.Clone(s.layout.names) }

// errStopped ends a pass whose consumer has left.
var errStopped = errors.New("stopped")

// Chunks yields the wanted columns, and parses no others. A field's kind, if
// known, has the meaning that it has for [Kind]. A table with no rows is one
// empty chunk.
//
// The kind of a column and the format of its numbers depend on all its cells.
// So the first time that a column is wanted, other than as text or Booleans,
// an extra pass over the file comes before the first chunk.
//
// If the text differs from that of an earlier pass, the pass ends with an
// error that wraps [diag.ErrChanged], at the latest in place of its last chunk.
func (s *Source) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		if err := s.chunks(want, yield); err != nil && err != errStopped {
			yield(nil, err)
		}
	}
}

func (s *Source) chunks(want []frame.Field, yield func(*frame.Frame, error) bool) error {
	builders, err := s.plan(want)
	if err != nil {
		return err
	}
	most := min(s.chunkRows, max(chunkCells/max(len(builders), 1), 1))
	rows, start := 0, int64(0)
	flush := func() error {
		chunk, err := take(builders, rows)
		if err == nil && !yield(chunk, nil) {
			return errStopped
		}
		return err
	}
	err = s.pass(func(r *row) error {
		if rows == most || rows > 0 && r.offset-start > chunkBytes {
			if err := flush(); err != nil {
				return err
			}
			rows, start = 0, r.offset
		}
		rows++
		for _, b := range builders {
			if err := b.add(r); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, b := range builders {
		if err := b.total.check(); err != nil && !s.config.footerGiven {
			return err.in(b.name)
		}
	}
	return flush()
}

func take(builders []*builder, rows int) (*frame.Frame, error) {
	if len(builders) == 0 {
		return frame.Blank(rows), nil
	}
	columns := make([]frame.Column, len(builders))
	for i, b := range builders {
		columns[i] = b.take()
	}
	return frame.New(columns...)
}
