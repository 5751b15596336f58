package beamfit

import (
	"errors"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// progress is what a job has found in its finished passes. The zero value is
// a job that has made none.
type progress struct {
	Rows int // that every pass must see

	Learner []byte // until the design is known

	Design       []byte // saved
	Solver       []byte
	SolverPasses int
}

// pass is what one pass has gathered from some of the rows.
type pass interface {
	// scan takes in rows.
	scan(rows frame.Source) error
	// encode returns what has been gathered.
	encode() ([]byte, error)
	// merge takes in what the same pass encoded of other rows.
	merge(gathered []byte) error
	// finish concludes a pass that has all the rows. It returns the job's
	// result or, while that is nil, the progress from which to go on.
	finish() (next progress, result []byte, err error)
}

// resume returns the pass that follows some progress, with no rows seen.
func (j job) resume(from progress) (pass, error) {
	p, err := j.parse()
	if err != nil {
		return nil, err
	}
	if len(from.Design) == 0 {
		return p.resumeLearning(from)
	}
	return p.resumeSolving(from)
}

// withoutRow takes the row number out of an error, since it counts only within
// one worker's share of the rows.
func withoutRow(err error) error {
	if located, ok := errors.AsType[*diag.Error](err); ok {
		located.Row = 0
	}
	return err
}
