// Package absorb fits least squares and GLMs with fixed effects of any size, and
// two-stage least squares.
//
// A fixed effect is a coefficient for each group of rows, such as a worker or a
// firm. It is absorbed: it gets no column, but the other coefficients, their
// errors and the fitted values are those of the same model with dummies.
//
//	f, err := absorb.Parse("log(wage) ~ tenure + fe(worker) + fe(firm)")
//	m, err := absorb.OLS(f, data, fit.Cluster(term.Var("firm")))
//	fmt.Print(m)
//
// These are the terms. A formula may have any number.
//
//	fe(g)              an intercept for each group of g
//	fe(g):fe(h)        one for each combination of g and h
//	fe(g):x            a slope of x for each group
//	fe(g)*x            both
//	(d1 + d2 ~ z1 + z2)  the predictors d1 and d2, with the instruments z1 and z2
//
// [Intercepts], [Slopes] and [Instruments] build the same terms in Go. [Parse] also
// reads the form y ~ x | g + h | d ~ z.
//
// A [Model] embeds a [fit.Model], which has the coefficient table, Wald tests,
// prediction and saving. docs/fixed-effects.md has the method, and the differences from fixest.
package absorb
