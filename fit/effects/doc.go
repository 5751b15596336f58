// Package effects says what a fitted model means, in terms of the data's own variables.
//
// The coefficients of interactions, splines and logits do not say how much the
// response changes with a variable. These functions do:
//
//   - [Means] gives the marginal mean at each level of some factors.
//   - [Curve] gives it over the range of a number.
//   - [Contrasts] gives differences between marginal means.
//   - [Slopes] gives the average slope of a number, or the average change between levels.
//
// Each takes a [*fit.Model], which every kind of fitted model embeds, and returns a
// [Table]. Standard errors are by the delta method from the model's own covariance,
// so robust and clustered errors carry over. No result depends on how factors are coded.
//
// A mixed model's effects are those of its population. A model with absorbed effects
// has contrasts and slopes on the scale of its link, but no means.
//
// docs/effects.md has the method, and the differences from R's packages.
package effects
