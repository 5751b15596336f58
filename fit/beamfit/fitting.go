package beamfit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

const (
	defaultIterations = 25
	mostIterations    = 1000
)

// fitting says which model a job fits.
type fitting struct {
	Family, Link             string
	Parameter                float64 // the family's power or theta
	Weights, Counts, Cluster string  // columns, or empty
	Robust                   string
	MaxIterations            int
	Tolerance                float64
	Start                    []float64
}

// complete fills in the model and the defaults. It refuses now what the solver
// would refuse only after the passes that learn the design.
func (f *fitting) complete(family fit.Family, link fit.Link) error {
	if !glm.IsBuiltin(family) {
		return errors.New("only the families of package fit can be sent to workers")
	}
	if err := glm.CheckFamily(family); err != nil {
		return err
	}
	f.Parameter = glm.Parameter(family)
	if link == nil {
		link = family.DefaultLink()
	}
	f.Family, f.Link, f.MaxIterations = family.Name(), link.Name(), cmp.Or(f.MaxIterations, defaultIterations)
	switch {
	case !glm.IsBuiltin(link):
		return errors.New("only the links of package fit can be sent to workers")
	case !slices.Contains([]fit.HC{"", fit.HC0, fit.HC1, fit.HC2, fit.HC3}, fit.HC(f.Robust)):
		return fmt.Errorf("unknown covariance %q", f.Robust)
	case f.Robust != "" && f.Cluster != "":
		return fmt.Errorf("standard errors can be clustered or %s, not both", f.Robust)
	case f.MaxIterations > mostIterations:
		return &limits.Error{What: "iterations in a pipeline", Limit: mostIterations, Remedy: "each is a stage, so ask for fewer"}
	}
	return nil
}

func (f *fitting) extras() solve.Extras {
	variable := func(column string) term.Term {
		if column == "" {
			return nil
		}
		return term.Var(column)
	}
	return solve.Extras{Weights: variable(f.Weights), Counts: variable(f.Counts), Cluster: variable(f.Cluster)}
}

// config returns the solver's configuration for the pass that follows so many
// of its own, all but the design.
func (f *fitting) config(passes int) (solve.Config, error) {
	family, familyErr := byName("family", f.Family, fit.Families())
	link, linkErr := byName("link", f.Link, fit.Links())
	switch family.(type) {
	case fit.Tweedie:
		family = fit.Tweedie{Power: f.Parameter}
	case fit.NegativeBinomial:
		family = fit.NegativeBinomial{Theta: f.Parameter}
	}
	config := solve.Config{
		Family:        family,
		Link:          link,
		Covariance:    fitted.Covariance(f.Robust),
		MaxIterations: f.MaxIterations,
		Tolerance:     f.Tolerance,
		Start:         f.Start,

		// The solver does not count the passes of its line searches. It must stop
		// here all the same, while there are stages left to conclude in.
		LastChance: passes >= f.MaxIterations,
	}
	return config, cmp.Or(familyErr, linkErr)
}

func byName[T interface{ Name() string }](what, name string, known []T) (found T, err error) {
	for _, candidate := range known {
		if candidate.Name() == name {
			return candidate, nil
		}
	}
	return found, diag.Unknown(what, name, nil)
}

// mostPasses bounds the solver's passes.
func (f *fitting) mostPasses() int {
	passes := 1 + f.MaxIterations + 2 // the start, the steps, and the scoring, which an edge makes twice
	if f.Family == (fit.Gaussian{}).Name() && f.Link == (fit.Identity{}).Name() {
		passes = 1 + 3 // the QR and its refinements
	}
	if f.Robust != "" || f.Cluster != "" {
		passes++
	}
	return passes
}
