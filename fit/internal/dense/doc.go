// Package dense multiplies, factors and inverts dense matrices, with AVX2
// kernels and portable ones.
//
// Symmetric and triangular matrices are held in their lower triangle, and what
// lies above the diagonal is neither read nor written. Every algorithm halves
// its problem until it is small, so that nearly all the arithmetic is done by
// one blocked matrix product, which uses all the cores. No result depends on
// how many there are.
//
// A zero on the diagonal of a triangle marks a column that [CholeskyInOrder]
// found aliased. Solutions and inverses leave such a column out, and hold zeros
// for it.
//
// Scratch space is pooled, so repeated calls allocate next to nothing. Shapes
// that do not agree are the calling code's mistake, and panic.
package dense
