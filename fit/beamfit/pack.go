package beamfit

import (
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
)

func init() {
	register.DoFn2x1[beam.T, func([]byte), error]((*packFn)(nil))
	register.Emitter1[[]byte]()
}

// packFn turns rows into encoded batches of the columns that a job reads. The
// passes then cost Beam an element per batch, and not one per row.
type packFn struct {
	Columns []string

	rows []any
}

func (fn *packFn) StartBundle(func([]byte)) { fn.rows = nil }

func (fn *packFn) ProcessElement(row beam.T, emit func([]byte)) error {
	if fn.rows = append(fn.rows, row); len(fn.rows) < bufferRows {
		return nil
	}
	return fn.FinishBundle(emit)
}

func (fn *packFn) FinishBundle(emit func([]byte)) error {
	if len(fn.rows) == 0 {
		return nil
	}
	table, err := tableOf(reflect.TypeOf(fn.rows[0]), fn.rows)
	if err != nil {
		return err
	}
	fn.rows = fn.rows[:0]
	batch, err := encodeBatch(table, fn.Columns)
	if err == nil {
		emit(batch)
	}
	return err
}
