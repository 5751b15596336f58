package beamfit

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/termwise/termwise/frame"
)

func init() {
	registerByReflection[scanFn]()
	register.Iter1[progress]()
	register.Emitter1[*partial]()
}

// scanRows is how many rows are scanned at once. A scan has a cost for each
// level of the design, which this many rows repay.
const scanRows = 1 << 16

// scanFn makes one partial of each bundle of batches. It is the first half of
// the combiner, and a DoFn only because Go's CombineFns take no side input.
type scanFn struct {
	Job  job
	Pass int // counted from 1

	asked   bool     // whether this bundle has read the side input
	partial *partial // nil if the job has finished
	waiting []frame.Table
	rows    int // in waiting
}

func (fn *scanFn) StartBundle(func(*progress) bool, func(*partial)) {
	*fn = scanFn{Job: fn.Job, Pass: fn.Pass}
}

func (fn *scanFn) ProcessElement(batch []byte, current func(*progress) bool, _ func(*partial)) error {
	if !fn.asked {
		fn.asked = true
		var from progress
		if current(&from) {
			fn.partial = &partial{From: from}
		}
	}
	if fn.partial == nil || fn.partial.Failure != "" {
		return nil
	}
	table, err := decodeBatch(batch, fn.partial.From.Fields)
	if err != nil {
		return err
	}
	fn.waiting = append(fn.waiting, table)
	fn.rows += table.Len()
	if fn.rows >= scanRows {
		fn.flush()
	}
	return nil
}

func (fn *scanFn) FinishBundle(ctx context.Context, _ func(*progress) bool, emit func(*partial)) error {
	if fn.partial == nil {
		return nil
	}
	fn.flush()
	beam.NewCounter("beamfit", fmt.Sprintf("rows in pass %d", fn.Pass)).Inc(ctx, int64(fn.partial.Rows))
	beam.NewCounter("beamfit", fmt.Sprintf("bundles in pass %d", fn.Pass)).Inc(ctx, 1)
	emit(fn.partial)
	fn.partial = nil
	return nil
}

// flush scans the waiting batches. If that fails, the partial keeps only the cause.
func (fn *scanFn) flush() {
	if fn.rows == 0 {
		return
	}
	p, err := fn.partial.open(fn.Job)
	if err == nil {
		err = p.scan(frame.SourceOf(fn.waiting...))
	}
	fn.partial.Rows += fn.rows
	fn.waiting = nil
	fn.rows = 0
	if err != nil {
		fn.partial = &partial{Failure: withoutRow(err).Error()}
	}
}
