package csvframe

import (
	"errors"
	"io"
	"iter"
	"slices"
	"sync"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// The way from text to chunks is this:
//
//  1. The first rows give the layout, and a guess at each column's form: text,
//     or numbers with a certain decimal mark (layout.go).
//  2. A pass cuts the text into pieces (cutter.go), and the cores split each
//     piece into cells (grid.go). Each wanted column of a piece becomes a page
//     of values in its form, and a tally of what its cells are (numberpage.go,
//     textpage.go). The pages of a piece are a block.
//  3. The blocks go to the store, and the tallies are merged (survey.go).
//  4. The tallies settle the kinds (guess.go). A column whose form was guessed
//     wrong is parsed once more (plan.go).
//  5. Each call of Chunks assembles chunks from the stored blocks (chunk.go).

// sizes bound the units of work and the memory. They are fields so that tests
// can make them tiny. None depends on the number of cores.
type sizes struct {
	pieceBytes  int // of text for one task, small enough for a core's cache
	memoryBytes int // of parsed values, beyond which they go to a temporary file

	// A chunk ends at whichever of these it reaches first.
	chunkRows  int
	chunkCells int
	chunkBytes int // of text values
}

// usualSizes returns the sizes for a table of the given number of columns. A
// wide table gets larger pieces, so that a page holds more than a few rows.
func usualSizes(width int) sizes {
	return sizes{
		pieceBytes:  min(max(width<<10, 256<<10), 2<<20),
		memoryBytes: 32 << 20,
		chunkRows:   1 << 16,
		chunkCells:  1 << 20,
		chunkBytes:  16 << 20,
	}
}

// Source is a [frame.Source] of delimited text. It is safe for concurrent use.
//
// It parses a column once, on all cores, and keeps the values for later passes:
// 32 MiB of them in memory, and the rest in a temporary file that no way of
// ending the program leaves behind. If that file cannot be written, each pass
// parses the text again.
type Source struct {
	open   func() (io.ReadCloser, error)
	config *config
	layout *layout
	sizes  sizes

	original original
	doubts   doubtList

	planning sync.Mutex // guards the fields below
	rows     *rowSurvey // nil until a pass has found every row sound
	surveys  map[reading]*survey
	store    store
}

// NewSource returns a source of the text that open gives, which must be the
// same each time. It calls open once to read the header and the first rows,
// and then to parse columns and to see that the text has not changed. It opens,
// reads and closes on the goroutine that makes the pass.
//
// If a reader has a Stat method, as an [*os.File] does, a file that Stat shows
// to be untouched is not read again.
func NewSource(open func() (io.ReadCloser, error), opts ...Option) (*Source, error) {
	c, err := newConfig(opts)
	if err != nil {
		return nil, err
	}
	l, err := readLayout(open, c)
	if err != nil {
		return nil, err
	}
	for _, field := range c.kinds {
		if _, found := l.position[field.Name]; !found {
			return nil, diag.Unknown("column", field.Name, l.names)
		}
	}
	s := &Source{open: open, config: c, layout: l, sizes: usualSizes(l.width), surveys: make(map[reading]*survey)}
	if c.footer > 0 {
		if l.footerLine, err = s.findFooter(); err != nil {
			return nil, err
		}
	}
	s.warnOfLayout()
	return s, nil
}

// Names returns the names of the columns, in order. A name that the header
// repeats is listed once, and is an error only if it is wanted.
func (s *Source) Names() []string { return slices.Clone(s.layout.names) }

// IsSteady returns true: see [frame.Steady].
func (s *Source) IsSteady() bool { return true }

// Close frees the parsed values at once, and returns nil. Calling it is
// optional, since the garbage collector frees them too. A later pass parses the
// text again.
func (s *Source) Close() error {
	s.planning.Lock()
	defer s.planning.Unlock()
	clear(s.surveys)
	s.store.close()
	return nil
}

// errStopped ends a pass whose consumer has left.
var errStopped = errors.New("stopped")

// Chunks yields the wanted columns, and parses no others. A field's kind, if
// known, has the meaning that it has for [Kind]. A table with no rows is one
// empty chunk.
//
// The kind of a column and the format of its numbers depend on all its cells.
// So the first time that a column is wanted, the whole file is parsed before
// the first chunk.
//
// If the text differs from that of an earlier pass, the pass ends with an
// error that wraps [diag.ErrChanged], at the latest in place of its last chunk.
func (s *Source) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		err := s.eachChunk(want, func(chunk *frame.Frame) error {
			if !yield(chunk, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && err != errStopped {
			yield(nil, err)
		}
	}
}

func (s *Source) eachChunk(want []frame.Field, visit func(*frame.Frame) error) error {
	p, err := s.plan(want, nil)
	if err != nil {
		return err
	}
	chunks := newAssembler(p, s.sizes, visit)
	if len(p.columns) == 0 { // there are no blocks to replay, only rows to count
		if err := chunks.addMissing(p.rows); err != nil {
			return err
		}
	}
	if err := s.eachBlock(p.surveys(), chunks.add); err != nil {
		return err
	}
	return chunks.flush()
}

// LabelKinds settles the kinds of the columns that hold labels, whatever they
// look like: see [frame.Untyped]. Labels that are all numbers stay numbers, so
// that they sort as numbers.
func (s *Source) LabelKinds(want []frame.Field, labels []string) ([]frame.Field, error) {
	p, err := s.plan(want, labels)
	if err != nil {
		return nil, err
	}
	kinds := make(map[string]frame.Kind)
	for _, c := range p.columns {
		if !c.isLabels {
			continue
		}
		kinds[c.name] = c.kind
		if err := s.warnOfMergedCodes(c); err != nil {
			return nil, err
		}
	}
	settled := slices.Clone(want)
	for i, field := range settled {
		if field.Kind == frame.KindUnknown {
			settled[i].Kind = kinds[field.Name]
		}
	}
	return settled, nil
}
