package mixedfit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/multilevel"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/term"
)

// newEstimate puts a result in the form that package fit makes a model of.
func newEstimate(design *apply.Design, s Structure, r multilevel.Result, tally Tally, reml bool) fit.Estimate {
	e := fit.Estimate{
		Coef: slices.Clone(r.Coef),
		Root: r.Root,
		State: &State{Saved: Saved{
			Groupings:     r.Groupings,
			Satterthwaite: r.Satterthwaite,
			REML:          reml,
			Sigma:         r.Sigma,
			LogLikelihood: r.LogLikelihood,
			Observations:  r.Observations,
			Dropped:       tally.Dropped,
			Digest:        tally.Digest,
			Converged:     r.Converged,
		}},
	}
	setAliases(&e, r.Triangle, design.Predictors().Names())

	warn := func(kind diag.WarningKind, format string, args ...any) {
		e.Warnings = append(e.Warnings, diag.Warning{Kind: kind, Message: fmt.Sprintf(format, args...)})
	}
	for k, g := range s.Groupings {
		found := r.Groupings[k]
		if aliased := g.columnsWhere(func(j int) bool { return !slices.Contains(found.Kept, j) }); aliased != "" {
			warn(diag.Aliased, "aliased random columns of %q, which earlier columns of their term determine, have no effects: %s", g.Name(), aliased)
		}
		if repeated := g.columnsWhere(func(j int) bool { return slices.Index(g.Columns, g.Columns[j]) < j }); repeated != "" {
			warn(diag.Aliased, "the random columns %s are in two terms of %q, so the data cannot split their variance; start the later term with 0 +", repeated, g.Name())
		}
		for i, b := range g.Blocks {
			if found.Ranks[i] < found.Widths[i] {
				warn(diag.Singular, "the fit is singular: in %s, %s", term.Name(b.Term), g.singularity(b, found.Widths[i], found.Ranks[i]))
			}
		}
	}
	if terms := s.nameTerms(r.Undetermined); terms != "" && r.Converged {
		warn(diag.DoubtfulVariance, "the data do not determine the variances of %s, which can be traded against each other or against fixed effects; "+
			"their values are arbitrary, and so are some standard errors, so leave a term out", terms)
	}
	if terms := s.nameTerms(r.Distorted); terms != "" {
		warn(diag.DoubtfulVariance, "the effects of %s are so large that Laplace's approximation for a binary response is not to be trusted; "+
			"most groups may have all their responses equal", terms)
	}
	switch {
	case r.Imprecise:
		warn(diag.NotConverged, "the random effects fit the response almost exactly, so the residual variance is lost in rounding error and the fit has not converged")
	case r.Unbounded:
		warn(diag.NotConverged, "the likelihood has no maximum, so the search has not converged")
	case !r.Converged:
		warn(diag.NotConverged, "the search has not converged to a maximum of the likelihood; simplify the model, or allow more iterations if it has used them all")
	}
	return e
}

// setAliases marks the fixed columns that least squares would find aliased.
func setAliases(e *fit.Estimate, triangle *qr.Triangle, names []string) {
	all := make([]int, len(names))
	for j := range all {
		all[j] = j
	}
	aliases := solve.Aliases(triangle.Solve(all), all, len(names))
	if len(aliases) == 0 {
		return
	}
	e.Warnings = append(e.Warnings, solve.AliasedWarning(aliases, names))
	e.Aliases = make(map[int][]float64)
	for _, alias := range aliases {
		e.Coef[alias.Column] = math.NaN()
		e.Aliases[alias.Column] = alias.Weights
	}
}

// nameTerms lists the terms of some blocks.
func (s Structure) nameTerms(places []multilevel.Place) string {
	var names []string
	for _, place := range places {
		names = append(names, term.Name(s.Groupings[place.Grouping].Blocks[place.Block].Term))
	}
	return strings.Join(slices.Compact(names), " and ")
}

// columnsWhere lists the names of some of the grouping's columns.
func (g Grouping) columnsWhere(chosen func(j int) bool) string {
	var names []string
	for j, name := range g.Columns {
		if chosen(j) {
			names = append(names, fmt.Sprintf("%q", name))
		}
	}
	return strings.Join(names, ", ")
}

// singularity says how the covariance of a block falls short of full rank.
func (g Grouping) singularity(b Block, width, rank int) string {
	switch {
	case b.End-b.Start == 1:
		return fmt.Sprintf("the variance of %q is zero", g.Columns[b.Start])
	case rank == 0:
		return "every variance is zero"
	case width == 2:
		return "the correlation is 1 or -1"
	}
	return fmt.Sprintf("the covariance of the %d effects has rank %d", width, rank)
}
