// Package vec computes on vectors of float64, with AVX2 kernels and portable ones.
//
// [Exp], [Expm1], [Log] and [Log1p] are within about one unit in the last place,
// subnormal numbers included, and treat zeros, infinities and NaN as package
// math does. An element's result does not depend on its place in the vector.
// Their dst may be x itself, but must not otherwise overlap it.
//
// Nothing here allocates. A slice that is too short is the calling code's
// mistake, and panics.
package vec
