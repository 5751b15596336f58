// Package sparse factors large symmetric positive (semi-)definite matrices that are
// mostly zeros, such as the cross-products of grouping factors.
//
// [Analyze] looks only at where the non-zero cells are. It chooses an order of
// elimination that keeps the Cholesky factor sparse, and returns the factor's
// [Pattern]. A [Matrix] holds numbers in that pattern, and can be filled and
// factored any number of times.
//
// Elimination makes the remaining variables ever more connected. So a factor has
// a head of sparse columns, and a tail that package dense handles as one block.
package sparse
