package beamfit

import (
	"errors"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/termwise/termwise/diag"
)

func init() {
	registerByReflection[advanceFn]()
	register.Iter1[*partial]()
	register.Emitter1[progress]()
	register.Emitter1[[]byte]()
}

// advanceFn concludes a pass. It emits either the result, or the next progress
// both whole and as scans need it. The merged pass is its side input because an
// empty PCollection combines to nothing, and that has to be reported.
type advanceFn struct {
	Job  job
	Last bool // whether no stage follows
}

var errOutOfPasses = errors.New("the fit did not converge, and ran out of passes before it found coefficients in range; raise beamfit.MaxIterations")

func (fn *advanceFn) ProcessElement(from progress, merged func(**partial) bool, emitWhole, emitForScans func(progress), emitResult func([]byte)) error {
	total := new(partial)
	merged(&total)
	next, result, err := fn.conclude(from, total)
	switch {
	case err != nil:
		return withoutRow(err)
	case result != nil:
		emitResult(result)
	case fn.Last:
		return errOutOfPasses
	default:
		emitWhole(next)
		emitForScans(next.forScans())
	}
	return nil
}

func (fn *advanceFn) conclude(from progress, total *partial) (next progress, result []byte, err error) {
	if total.Failure != "" {
		return next, nil, errors.New(total.Failure)
	}
	if total.Rows != from.Rows {
		return next, nil, fmt.Errorf("%w: there were %d rows, and then %d", diag.ErrChanged, from.Rows, total.Rows)
	}
	gathered, err := total.gathered()
	if err != nil {
		return next, nil, err
	}
	whole := partial{From: from, Gathered: gathered}
	p, err := whole.open(fn.Job)
	if err != nil {
		return next, nil, err
	}
	return p.finish()
}
