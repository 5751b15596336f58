package beamfit

import (
	"errors"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// Beam's own coder for a struct writes a nil slice as a null, in a field that it
// declares never to be one. A runner that decodes such a row would corrupt it.
func init() { beam.RegisterCoder(reflect.TypeFor[progress](), encodeProgress, decodeProgress) }

// progress is what a job has found so far.
type progress struct {
	Rows   int           // that every pass must see
	Fields []frame.Field // the columns that the job reads, with the kinds of their values

	Learner []byte // until the design is known

	Design         []byte // saved
	Solver         []byte
	AbridgedSolver []byte // nil if scans need all of the solver
	SolverPasses   int
}

func encodeProgress(p progress) ([]byte, error) { return encodeGob(p) }

func decodeProgress(data []byte) (progress, error) { return decodeGob[progress](data) }

// forScans returns as much of the progress as a scan needs. That goes to every
// bundle, and comes back with its partial.
func (p progress) forScans() progress {
	if p.AbridgedSolver != nil {
		p.Solver = p.AbridgedSolver
		p.AbridgedSolver = nil
	}
	return p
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
	design, err := loadDesign(from.Design, p.env, p.factors...)
	if err != nil {
		return nil, err
	}
	return j.Fitting.estimator().resume(design, p.model, from)
}

// withoutRow takes the row number out of an error, since it counts only within
// one worker's share of the rows.
func withoutRow(err error) error {
	if located, ok := errors.AsType[*diag.Error](err); ok {
		located.Row = 0
	}
	return err
}
