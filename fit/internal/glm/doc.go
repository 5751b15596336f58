// Package glm computes with the family and the link of a generalized linear model.
package glm
