package beamfit

import (
	"bytes"
	"encoding"
	"io"

	"github.com/termwise/termwise/frame"
)

// A solver is a fit of any kind, between two passes. T is what a pass gathers.
type solver[T any] interface {
	// NewPass returns the next pass's tally of no rows.
	NewPass() T
	// Advance takes in the tally of all the rows.
	Advance(total T) error
	// Done reports whether no pass is left.
	Done() bool

	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// An abridger is a solver whose scans need far less than all that it knows.
type abridger interface {
	// MarshalForScans is MarshalBinary, less what only Advance needs.
	MarshalForScans() ([]byte, error)
}

// A tally is what one of a solver's passes has gathered from some of the rows.
type tally[T any] interface {
	comparable
	Merge(other T) error

	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// solvingPass is a pass of a fit.
type solvingPass[T tally[T]] struct {
	from   progress
	solver solver[T]
	gather func(rows frame.Source) (T, error)
	save   func(io.Writer) error
	total  T
}

// resumeSolving brings a new solver up to some progress, and returns its next pass.
// gather makes that pass over some rows. save writes the model, once the solver is done.
func resumeSolving[T tally[T]](s solver[T], from progress, gather func(frame.Source) (T, error), save func(io.Writer) error) (pass, error) {
	if from.SolverPasses > 0 {
		if err := s.UnmarshalBinary(from.Solver); err != nil {
			return nil, err
		}
	}
	return &solvingPass[T]{from: from, solver: s, gather: gather, save: save, total: s.NewPass()}, nil
}

func (p *solvingPass[T]) scan(rows frame.Source) error {
	other, err := p.gather(rows)
	if err != nil {
		return err
	}
	return p.total.Merge(other)
}

func (p *solvingPass[T]) encode() ([]byte, error) { return p.total.MarshalBinary() }

func (p *solvingPass[T]) merge(gathered []byte) error {
	other := p.solver.NewPass()
	if err := other.UnmarshalBinary(gathered); err != nil {
		return err
	}
	return p.total.Merge(other)
}

func (p *solvingPass[T]) finish() (next progress, result []byte, err error) {
	if err := p.solver.Advance(p.total); err != nil {
		return next, nil, err
	}
	if p.solver.Done() {
		var saved bytes.Buffer
		err := p.save(&saved)
		return next, saved.Bytes(), err
	}
	next = p.from
	next.SolverPasses++
	next.Solver, err = p.solver.MarshalBinary()
	if long, ok := p.solver.(abridger); ok && err == nil {
		next.AbridgedSolver, err = long.MarshalForScans()
	}
	return next, nil, err
}
