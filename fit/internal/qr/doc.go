// Package qr solves least squares problems whose rows arrive in blocks.
//
// A [Triangle] folds rows into the R of a Householder QR factorization, in
// memory that depends only on the number of columns, and merges with other
// triangles. [Triangle.Solve] finds the aliased columns and the coefficients of
// any subset of the columns.
//
// Results depend on how the rows are divided among calls, but not on the number
// of cores. Slices of the wrong length are the calling code's mistake, and panic.
package qr
