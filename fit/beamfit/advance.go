package beamfit

import (
	"errors"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/termwise/termwise/diag"
)

func init() {
	register.DoFn4x1[progress, func(**partial) bool, func(progress), func([]byte), error]((*advanceFn)(nil))
	register.Iter1[*partial]()
	register.Emitter1[progress]()
	register.Emitter1[[]byte]()
}

// advanceFn concludes a pass, and emits either the next progress or the result.
// The merged pass is its side input because an empty PCollection combines to
// nothing, and that has to be reported.
type advanceFn struct {
	Job  job
	Last bool // whether no stage follows
}

var errOutOfPasses = errors.New("the fit did not converge, and ran out of passes before it found coefficients in range; raise beamfit.MaxIterations")

func (fn *advanceFn) ProcessElement(from progress, merged func(**partial) bool, emitNext func(progress), emitResult func([]byte)) error {
	total := new(partial)
	merged(&total)
	switch {
	case total.Failure != "":
		return errors.New(total.Failure)
	case from.Rows > 0 && total.Rows != from.Rows:
		return fmt.Errorf("%w: there were %d rows, and then %d", diag.ErrChanged, from.Rows, total.Rows)
	case total.Rows == 0:
		return fmt.Errorf("%w: the PCollection is empty", diag.ErrNoRows)
	}
	p, err := total.open(fn.Job)
	if err != nil {
		return err
	}
	next, result, err := p.finish()
	switch {
	case err != nil:
		return withoutRow(err)
	case result != nil:
		emitResult(result)
	case fn.Last:
		return errOutOfPasses
	default:
		next.Rows = total.Rows
		emitNext(next)
	}
	return nil
}
