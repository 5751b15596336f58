// Package mixed fits linear and generalized linear mixed models.
//
// A mixed model gives each group of rows, such as a subject or a school, effects
// of its own. They are drawn from a normal distribution, whose standard deviations
// and correlations the fit estimates:
//
//	f, err := mixed.Parse("Reaction ~ Days + (Days | Subject)")
//	m, err := mixed.Linear(f, data)
//	fmt.Print(m)
//
// These are the random terms. A formula may have any number, crossed or nested.
//
//	(1 | g)        an intercept for each group of g
//	(x | g)        an intercept and a slope, correlated; any terms may stand for x
//	(0 + x | g)    a slope alone
//	(x || g)       an intercept and a slope, independent
//	(1 | g:h)      an intercept for each combination of g and h
//	(1 | g/h)      (1 | g) + (1 | g:h)
//
// [Random] and [Independent] build the same terms in Go.
//
// A [Model] embeds a [fit.Model], which has the coefficient table, Wald tests,
// prediction and saving. docs/mixed.md has the method, and the differences from lme4.
package mixed
