package beamfit

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/termwise/termwise/frame"
)

func init() {
	register.DoFn3x0[beam.T, func([]byte), func(survey)]((*packFn)(nil))
	register.Emitter1[[]byte]()
	register.Emitter1[survey]()
}

// packFn turns rows into encoded batches of the columns that a job reads, and
// surveys each. The passes then cost Beam an element per batch, and not one per row.
type packFn struct {
	Columns []string

	rows []any
}

func (fn *packFn) StartBundle(func([]byte), func(survey)) { fn.rows = nil }

func (fn *packFn) ProcessElement(row beam.T, emitBatch func([]byte), emitSurvey func(survey)) {
	fn.rows = append(fn.rows, row)
	if len(fn.rows) == bufferRows {
		fn.FinishBundle(emitBatch, emitSurvey)
	}
}

func (fn *packFn) FinishBundle(emitBatch func([]byte), emitSurvey func(survey)) {
	if len(fn.rows) == 0 {
		return
	}
	batch, found, err := fn.pack()
	fn.rows = fn.rows[:0]
	if err != nil {
		emitSurvey(survey{Failure: withoutRow(err).Error()})
		return
	}
	emitBatch(batch)
	emitSurvey(found)
}

func (fn *packFn) pack() ([]byte, survey, error) {
	table, err := tableOf(fn.rows)
	if err != nil {
		return nil, survey{}, err
	}
	if len(fn.Columns) == 0 { // FromTable would take them all
		table = frame.Blank(table.Len())
	}
	table, err = frame.FromTable(table, fn.Columns...)
	if err != nil {
		return nil, survey{}, err
	}
	batch, err := encodeBatch(table)
	return batch, surveyOf(table), err
}
