// Package within regresses columns on fixed effects, however many there are.
//
// Write D for the dummies and slopes of all the groups, and W for the weights. A
// [System] solves the normal equations DᵀWD·a = DᵀWx, after which x - Da is what
// varies within the groups.
//
// The factor with the most effects leads. Its block of DᵀWD is diagonal, so it is
// eliminated exactly, which leaves the Schur complement S of the other factors.
// With the rows sorted by the leading factor, one sweep over them multiplies a
// vector by S, and preconditioned conjugate gradients solve with that alone. How
// many sweeps they need depends on how well the groups are connected, so the
// preconditioner grows stronger when progress is slow: from the diagonal of S, to a
// sparse Cholesky factor of each factor's block, to one of all of S.
//
// D is short of full rank, since every factor spans the constant. The equations
// are consistent all the same, and any solution gives the same Da.
//
// No result depends on the number of cores.
package within
