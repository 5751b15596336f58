package fitted

import (
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/termwise/termwise/frame"
)

// Number is a float64 that JSON can hold whatever its value.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) { return frame.Float(float64(n)).MarshalJSON() }

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(data []byte) error {
	var v frame.Value
	err := v.UnmarshalJSON(data)
	*n = Number(v.Float())
	return err
}

// Probe is some values of a user's family or link, which tell it from another
// of its name with other parameters. It is nil for a built-in one.
type Probe []Number

// Matches reports whether two probes are the same, to rounding.
func (p Probe) Matches(other Probe) bool {
	return slices.EqualFunc(p, other, func(a, b Number) bool {
		return scalar.Same(float64(a), float64(b)) || scalar.EqualWithinRel(float64(a), float64(b), 1e-9)
	})
}
