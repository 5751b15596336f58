package beamfit

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/termwise/termwise/frame"
)

func init() {
	register.DoFn3x1[[]byte, func(*progress) bool, func(*partial), error]((*scanFn)(nil))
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
		if from := new(progress); current(from) {
			fn.partial = &partial{From: *from}
		}
	}
	if fn.partial == nil || fn.partial.Failure != "" {
		return nil
	}
	table, err := decodeBatch(batch)
	if err != nil {
		return err
	}
	fn.waiting = append(fn.waiting, table)
	if fn.rows += table.Len(); fn.rows < scanRows {
		return nil
	}
	return fn.flush()
}

func (fn *scanFn) FinishBundle(ctx context.Context, _ func(*progress) bool, emit func(*partial)) error {
	if fn.partial == nil {
		return nil
	}
	if err := fn.flush(); err != nil {
		return err
	}
	beam.NewCounter("beamfit", fmt.Sprintf("rows in pass %d", fn.Pass)).Inc(ctx, int64(fn.partial.Rows))
	beam.NewCounter("beamfit", fmt.Sprintf("bundles in pass %d", fn.Pass)).Inc(ctx, 1)
	emit(fn.partial)
	fn.partial = nil
	return nil
}

func (fn *scanFn) flush() error {
	if fn.rows == 0 {
		return nil
	}
	p, err := fn.partial.open(fn.Job)
	if err != nil {
		return err
	}
	rows := frame.SourceOf(fn.waiting...)
	fn.partial.Rows += fn.rows
	fn.waiting, fn.rows = nil, 0
	if err := p.scan(rows); err != nil {
		fn.partial = &partial{Failure: withoutRow(err).Error()}
	}
	return nil
}
