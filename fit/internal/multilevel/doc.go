// Package multilevel fits mixed models to numbers that package mixed reads from a design.
//
// The linear predictor is Xβ + Zb. The columns of Z come in groupings, such as
// the intercept and slope of each subject. The effects of one group are b = Λu,
// where u is standard normal, times the residual σ in a linear model. All groups
// of a grouping share its Λ, the relative covariance factor.
//
// Everything follows from the sparse Cholesky factor of
//
//	M = ΛᵀZᵀWZΛ + I
//
// which exists for every Λ, so a variance of zero needs no special care.
// profile.go has the criterion of a linear model, laplace.go that of a generalized
// one, and search.go minimizes either with its exact gradient.
//
// The columns are first made orthonormal (whiten.go). So the cross-products lose no
// digits, and the search takes the same steps whatever the predictors' units.
package multilevel
