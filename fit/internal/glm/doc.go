// Package glm computes with the family and the link of a generalized linear
// model, on vectors of rows.
//
// [Model.Evaluate] takes linear predictors to the mean, the deviance, the score
// and the weights. The built-in families never go through a rounded or clamped
// mean, so a row far in either tail has its true deviance and its true score.
//
// For those, the work is in two stages. The link gives the logarithm of the
// mean and its derivatives. The family gives the derivatives of the
// log-likelihood with respect to that logarithm, and the chain rule joins the
// two. The binomial family with a link for probabilities also needs the
// logarithm of 1 - mean, and has kernels of its own.
//
// Any other family or link is evaluated row by row through its methods.
package glm
