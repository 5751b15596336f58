package qr

import "math"

// A doubled is the unevaluated sum hi + lo, which carries about 32 digits.
type doubled struct{ hi, lo float64 }

// twoSum returns a + b exactly.
func twoSum(a, b float64) doubled {
	s := a + b
	t := s - a
	return doubled{s, (a - (s - t)) + (b - t)}
}

// twoProduct returns a·b exactly, barring underflow.
func twoProduct(a, b float64) doubled {
	p := float64(a * b) // the conversion forbids fusing with a later sum
	return doubled{p, math.FMA(a, b, -p)}
}

// plus returns a + b, with hi the nearest float64 to it.
func (a doubled) plus(b doubled) doubled {
	s := twoSum(a.hi, b.hi)
	return twoSum(s.hi, s.lo+(a.lo+b.lo))
}
