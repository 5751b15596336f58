package beamfit

func init() { registerByReflection[gateFn]() }

// passesPerGate weighs two costs. A runner moves the batches to every stage
// that has them as input, needed or not, and it may store a copy of them
// behind every gate that is open.
const passesPerGate = 4

// hasGate reports whether a gate stands before a pass, counted from 0.
func hasGate(pass, passes int) bool {
	return pass > 0 && pass%passesPerGate == 0 && passes-pass > passesPerGate
}

// gateFn lets batches through unless the job has finished.
type gateFn struct {
	asked bool // whether it has read the side input
	open  bool
}

func (fn *gateFn) ProcessElement(batch []byte, current func(*progress) bool, emit func([]byte)) {
	if !fn.asked {
		fn.asked = true
		fn.open = current(new(progress))
	}
	if fn.open {
		emit(batch)
	}
}
