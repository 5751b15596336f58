package beamfit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// fitting says which model a job fits. A zero field is an option that was not given.
type fitting struct {
	Kind fitKind

	Weights  string   // a column
	Counts   string   // a column
	Clusters []string // one for each way of clustering
	Robust   fit.HC

	Family        string
	Parameter     float64 // the family's power or theta
	Link          string
	MaxIterations int
	Tolerance     float64
	Start         []float64

	ML        bool
	MaxSweeps int
}

// fitKind names an estimator to the workers.
type fitKind uint8

const (
	regressionKind fitKind = iota
	mixedKind
	absorbingKind
)

// An estimator is all that differs between the kinds of fit.
type estimator interface {
	// parse returns the formula that is fitted to a table with the given
	// columns, and the type of model for which it is coded.
	parse(env patsycompat.Env, formula string, columns []string) (term.FormulaTerm, traits.Model, error)
	// mostPasses bounds the passes of the fit, once it has a design.
	mostPasses() int
	// resume returns the pass that follows some progress, with no rows seen.
	resume(design *apply.Design, model traits.Model, from progress) (pass, error)
}

func (f *fitting) estimator() estimator {
	switch f.Kind {
	case mixedKind:
		return mixedEstimator{f}
	case absorbingKind:
		return absorbingEstimator{f}
	}
	return regressionEstimator{f}
}

// checkCovariance refuses now what the fit would refuse only after the passes
// that learn its design.
func (f *fitting) checkCovariance(offered ...fit.HC) error {
	switch {
	case f.Robust == "":
		return nil
	case !slices.Contains(offered, f.Robust):
		return fmt.Errorf("unknown covariance %q; this model has %q", f.Robust, offered)
	case f.Clusters != nil:
		return fmt.Errorf("standard errors can be clustered or %s, not both", f.Robust)
	}
	return nil
}

// extras returns the terms of the weights and clusters, in a table with the given columns.
func (f *fitting) extras(columns []string) (extras solve.Extras) {
	if f.Weights != "" {
		extras.Weights = term.Var(f.Weights)
	}
	if f.Counts != "" {
		extras.Counts = term.Var(f.Counts)
	}
	var ways []term.Term
	for _, way := range f.Clusters {
		ways = append(ways, clusteringTerm(way, columns))
	}
	if ways != nil {
		extras.Cluster = term.Sum(ways...)
	}
	return extras
}

// clusteringTerm reads "a:b" as an interaction, unless a column has that name.
func clusteringTerm(way string, columns []string) term.Term {
	if slices.Contains(columns, way) {
		return term.Var(way)
	}
	var factors []term.Term
	for name := range strings.SplitSeq(way, ":") {
		factors = append(factors, term.Var(name))
	}
	return term.Interact(factors...)
}
