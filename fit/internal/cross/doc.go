// Package cross reduces weighted rows to the triangle of their least squares
// problem, by way of their cross-products where that is faster than a QR.
//
// Cross-products square the condition number. [Squares] has an answer to that
// for each of the two forms that [Rows] take.
//
//   - Sparse rows have few products, so these are summed, and then factored by
//     Cholesky's method, in doubled precision. The square of a condition number
//     then costs fewer digits than the number itself costs a QR. The work for a
//     row depends on its non-zero cells alone.
//   - Dense rows go to the QR until they have shown that their columns, less
//     their means, are well conditioned. Later ones are shifted by those means,
//     and multiplied in plain precision. The loss is measured again at the end.
//
// Either way the result is a [qr.Triangle], so aliased columns are found by one
// rule. A [Gradient] refines the coefficients against the rows.
//
// Both accumulators merge, and both can be encoded with gob. Results depend on
// how the rows are divided among calls, but not on the number of cores. Slices
// of the wrong length are the calling code's mistake, and panic.
package cross
