package cross

import "github.com/termwise/termwise/fit/internal/dense"

// Dense returns the matrix of the rows, and whether they are dense.
func (x Rows) Dense() (dense.Matrix, bool) { return x.dense, !x.isSparse }

// Sparse returns the two pieces of the rows, and whether they are sparse.
func (x Rows) Sparse() (Sparse, bool) { return x.sparse, x.isSparse }
