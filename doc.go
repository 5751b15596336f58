// Package termwise turns model formulas and tables into design matrices and
// fitted models. This package only introduces the others.
//
// A formula is a value of package term, or a string that package patsycompat
// parses into one. A table comes from package frame. Three stages follow:
//
//   - schema learns from the data what each factor is;
//   - apply codes the terms for a type of model, giving a design;
//   - modelcols turns a design and any table into columns.
//
// Package fit runs all three and fits a model. Package proptest checks terms,
// transforms, codings and estimators against the laws that they must obey.
package termwise
