package beamfit

import (
	"errors"
	"io"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/traits"
)

// A framedSolver reads its rows through a [fit.Frame], and ends with a [fit.Estimate].
type framedSolver[T any] interface {
	solver[T]
	Scan(rows *fit.Frame) (T, error)
	Estimate() fit.Estimate
}

// framing is what it takes to make the frames of a fit, and its model.
type framing struct {
	design *apply.Design
	model  traits.Model
	opts   []fit.Option

	// forgetOrder takes out of the model's state what is made of row numbers.
	forgetOrder func(fit.State)
}

func (f framing) frameOf(rows frame.Source) (*fit.Frame, error) {
	return fit.FrameOf(f.design, rows, f.model, f.opts...)
}

// resumeFramed is [resumeSolving] for the solver that newSolver makes of a frame.
func resumeFramed[S framedSolver[T], T tally[T]](f framing, newSolver func(*fit.Frame) (S, error), from progress) (pass, error) {
	noRows, err := f.frameOf(frame.Blank(0))
	if err != nil {
		return nil, err
	}
	s, err := newSolver(noRows)
	if err != nil {
		return nil, err
	}
	gather := func(rows frame.Source) (none T, err error) {
		share, err := f.frameOf(rows)
		if err != nil {
			return none, err
		}
		gathered, err := s.Scan(share)
		if errors.Is(err, diag.ErrNoRows) && gathered != none {
			return gathered, nil // other shares may have complete rows
		}
		return gathered, err
	}
	save := func(w io.Writer) error {
		estimate := s.Estimate()
		f.forgetOrder(estimate.State)
		model, err := fit.NewModel(noRows, estimate)
		if err != nil {
			return err
		}
		return model.Save(w)
	}
	return resumeSolving(s, from, gather, save)
}
