// Package qr solves least squares problems whose rows arrive in blocks.
//
// A [Triangle] folds rows into the R of a Householder QR factorization, in
// memory that depends only on the number of columns, and merges with other
// triangles. [Triangle.Solve] finds the aliased columns and the coefficients of
// any subset of the columns. A [Gradient] takes another pass over the rows in
// doubled precision, from which [Solution.SolveNormal] gives a step of
// iterative refinement.
//
// Nothing here starts a goroutine. Results depend on how the rows are divided
// among calls, but not on whether the assembly or the portable kernels run.
// Slices of the wrong length are the calling code's mistake, and panic.
package qr
