package cli

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/patsycompat"
)

// syntaxFlag is for the commands that take a formula of any kind of model.
type syntaxFlag struct {
	Mixed bool `help:"Read a bar as a random term. Only (x | g), which could mean \"or\", needs the flag."`
}

// isMixed reports whether formulas are those of mixed models.
func (s syntaxFlag) isMixed(formulas ...string) bool {
	return s.Mixed || slices.ContainsFunc(formulas, func(f string) bool { return claimant(f) == diag.MixedSyntax })
}

// syntaxOf returns the environment that reads the formulas.
func (s syntaxFlag) syntaxOf(formulas ...string) patsycompat.Env {
	if s.isMixed(formulas...) {
		return patsycompat.Env{Model: mixed.Syntax{}}
	}
	return patsycompat.Env{}
}

// warnOfBars says how to have a bar read as a random term, if one is about to be read as "or".
func (s syntaxFlag) warnOfBars(c *console, formulas ...string) {
	hasBar := func(formula string) bool {
		f, err := mixed.Parse(formula)
		return err == nil && mixed.HasRandom(f)
	}
	if !s.isMixed(formulas...) && slices.ContainsFunc(formulas, hasBar) {
		c.report("warning", `a bar is read as "or"; for a random term, give --mixed`)
	}
}

// isAbsorbed reports whether a formula has fixed effects or instruments.
func isAbsorbed(formula string) bool { return claimant(formula) == diag.AbsorbSyntax }

// claimant returns the package that has some syntax of a formula, or "" if it needs none.
func claimant(formula string) string {
	_, err := patsycompat.Parse(formula)
	if unclaimed, ok := errors.AsType[*diag.UnclaimedError](err); ok {
		return unclaimed.Package
	}
	return ""
}
