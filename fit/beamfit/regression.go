package beamfit

import (
	"cmp"
	"errors"
	"io"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

const (
	defaultIterations = 25
	mostIterations    = 1000
)

// regressionJob returns the job of least squares or of a GLM.
func regressionJob(formula string, family fit.Family, opts []Option) (job, error) {
	if family == nil {
		return job{}, errors.New("the family is nil")
	}
	s := newSettings(opts)
	link := s.link
	if link == nil {
		link = family.DefaultLink()
	}
	err := cmp.Or(
		s.check("a regression", "Weights", "Counts", "Cluster", "Robust", "WithLink", "MaxIterations", "Tolerance", "Start"),
		s.fitting.checkCovariance(fit.HC0, fit.HC1, fit.HC2, fit.HC3),
		glm.CheckFamily(family),
	)
	switch {
	case err != nil:
		return job{}, err
	case !glm.IsBuiltin(family):
		return job{}, errors.New("only the families of package fit can be sent to workers")
	case !glm.IsBuiltin(link):
		return job{}, errors.New("only the links of package fit can be sent to workers")
	case s.fitting.MaxIterations > mostIterations:
		return job{}, &limits.Error{What: "iterations in a pipeline", Limit: mostIterations, Remedy: "each is a stage, so ask for fewer"}
	}
	s.fitting.Family = family.Name()
	s.fitting.Parameter = glm.Parameter(family)
	s.fitting.Link = link.Name()
	return s.fittingJob(regressionKind, formula), nil
}

// regressionEstimator fits by the solver of package fit.
type regressionEstimator struct{ *fitting }

func (regressionEstimator) parse(env patsycompat.Env, formula string, _ []string) (term.FormulaTerm, traits.Model, error) {
	f, err := env.Parse(formula)
	return f, traits.Statistical{}, err
}

func (e regressionEstimator) searchPasses() int { return cmp.Or(e.MaxIterations, defaultIterations) }

func (e regressionEstimator) mostPasses() int {
	const (
		// A pass that factors is made again by the QR if its cross-products fail.
		factoring   = 2
		refinements = 3
		// A fit that turns out to end at the edge of its range is scored again.
		scorings = 2 * factoring
	)
	// The step that follows the search's passes is its last chance.
	passes := e.searchPasses() + factoring + scorings
	if e.Family == (fit.Gaussian{}).Name() && e.Link == (fit.Identity{}).Name() {
		passes = factoring + refinements
	}
	if e.Robust != "" || e.Clusters != nil {
		passes += factoring
	}
	return passes
}

func (e regressionEstimator) resume(design *apply.Design, _ traits.Model, from progress) (pass, error) {
	family, err := e.family()
	if err != nil {
		return nil, err
	}
	link, err := byName("link", e.Link, fit.Links())
	if err != nil {
		return nil, err
	}
	solver, err := solve.New(solve.Config{
		Design:        design,
		Family:        family,
		Link:          link,
		Covariance:    fitted.Covariance(e.Robust),
		MaxIterations: e.searchPasses(),
		Tolerance:     e.Tolerance,
		Start:         e.Start,

		// The solver does not count the passes of its line searches. It must stop
		// here all the same, while there are stages left to conclude in.
		LastChance: from.SolverPasses >= e.searchPasses(),
	})
	if err != nil {
		return nil, err
	}
	gather := func(rows frame.Source) (*solve.Pass, error) { return solver.Gather(rows) }
	save := func(w io.Writer) error { return saveRegression(w, design, solver.Result()) }
	return resumeSolving(solver, from, gather, save)
}

func (e regressionEstimator) family() (fit.Family, error) {
	family, err := byName("family", e.Family, fit.Families())
	switch family.(type) {
	case fit.Tweedie:
		family = fit.Tweedie{Power: e.Parameter}
	case fit.NegativeBinomial:
		family = fit.NegativeBinomial{Theta: e.Parameter}
	}
	return family, err
}

func byName[T interface{ Name() string }](what, name string, known []T) (found T, err error) {
	for _, candidate := range known {
		if candidate.Name() == name {
			return candidate, nil
		}
	}
	return found, diag.Unknown(what, name, nil)
}

func saveRegression(w io.Writer, design *apply.Design, result fitted.Result) error {
	result.Warnings = append(design.Warnings(), result.Warnings...)
	result.Digest = "" // it is made of row numbers
	design, err := solve.WithoutClusters(design, result.Dropped)
	if err != nil {
		return err
	}
	return fitted.Save(w, design, result)
}
