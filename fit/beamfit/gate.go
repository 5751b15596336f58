package beamfit

import "github.com/apache/beam/sdks/v2/go/pkg/beam/register"

func init() { register.DoFn3x0[[]byte, func(*progress) bool, func([]byte)]((*gateFn)(nil)) }

// passesPerGate weighs two costs. A runner moves the batches to every stage
// that has them as input, needed or not, and it may store a copy of them
// behind every gate that is open.
const passesPerGate = 4

// gateFn lets batches through unless the job has finished.
type gateFn struct{ asked, open bool }

func (fn *gateFn) ProcessElement(batch []byte, current func(*progress) bool, emit func([]byte)) {
	if !fn.asked {
		fn.asked, fn.open = true, current(new(progress))
	}
	if fn.open {
		emit(batch)
	}
}
