package solve

import (
	"bytes"
	"encoding/gob"
	"slices"

	"github.com/termwise/termwise/modelcols"
)

// A phase is a kind of pass. Its fields are what the passes before it have
// found, and do not change while it runs.
type phase interface {
	// begin returns the phase's tally of no rows.
	begin(s *Solver) tally
}

// A tally is what a phase has gathered from some of the rows. Its exported
// fields are the sums, which travel between machines. They must start at zero,
// since gob leaves zeros out.
type tally interface {
	// add takes in a block of rows.
	add(b *Batch) error
	// merge takes in a tally of the same phase, which is not used again.
	merge(other tally)
	// finish draws the conclusions from all the rows. It returns the next
	// phase, or nil if the fit is done.
	finish() (phase, error)
}

// gob must know the types that an interface can hold.
func init() {
	for _, p := range []phase{factoring{}, refining{}, starting{}, stepping{}, probing{}, scoring{}, fittingNull{}, sandwiching{}} {
		gob.Register(p)
	}
}

// Pass is what one pass has gathered from some of the rows. Its solver must
// not advance while it is in use.
type Pass struct {
	solver *Solver
	tally  tally
}

// NewPass returns the solver's next pass, with no rows seen.
func (s *Solver) NewPass() *Pass { return &Pass{solver: s, tally: s.state.Phase.begin(s)} }

// Add takes in a block of rows.
func (p *Pass) Add(columns *modelcols.Columns) error {
	b := p.solver.reader.Read(columns)
	return p.tally.add(&b)
}

// AddSparse is [Pass.Add] for a sparse block.
func (p *Pass) AddSparse(columns *modelcols.Output[*modelcols.SparseBlock]) error {
	b := p.solver.reader.ReadSparse(columns)
	return p.tally.add(&b)
}

// Merge takes in the same pass over other rows. other is not used again.
func (p *Pass) Merge(other *Pass) error {
	p.tally.merge(other.tally)
	return nil
}

// MarshalBinary encodes what the pass has gathered.
func (p *Pass) MarshalBinary() ([]byte, error) { return encode(p.tally) }

// UnmarshalBinary restores that into the same pass of an equal solver.
func (p *Pass) UnmarshalBinary(data []byte) error {
	p.tally = p.solver.state.Phase.begin(p.solver)
	return decode(data, p.tally)
}

func encode[T any](v T) ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(v)
	return b.Bytes(), err
}

func decode[T any](data []byte, into T) error {
	return gob.NewDecoder(bytes.NewReader(data)).Decode(into)
}

// A buffer is scratch space that a tally reuses from block to block.
type buffer []float64

// sized returns the buffer with length n, and arbitrary contents.
func (b *buffer) sized(n int) []float64 {
	*b = slices.Grow((*b)[:0], n)[:n]
	return *b
}
