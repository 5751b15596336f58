// Package termwise turns model formulas and tables into design matrices and
// fitted models. This package only introduces the others.
//
// A formula is a value of package term, or a string that package patsycompat
// parses into one. A table comes from package frame, or from one of the readers
// under it. Three stages follow, which the example shows:
//
//   - schema learns from the data what each factor is;
//   - apply codes the terms for a type of model, giving a design;
//   - modelcols turns a design and any table into columns.
//
// These run all three stages, and fit a model:
//
//   - fit, for least squares, generalized linear models and estimators of your own;
//   - fit/absorb, for fixed effects of any size and instruments;
//   - fit/mixed, for mixed models.
//
// Package fit/effects gives the marginal means, contrasts and slopes of any of
// them. Package proptest checks terms, transforms, codings and models against
// the laws that they must obey.
//
// The manual is in the folder docs. Start with docs/tutorial.md.
package termwise
