package mixedfit

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/multilevel"
	"github.com/termwise/termwise/fit/internal/solve"
)

// CheckFamily refuses a family with a parameter that Laplace's approximation would have to estimate.
func CheckFamily(family fit.Family) error {
	switch {
	case glm.EstimatesTheta(family):
		return fmt.Errorf("a mixed model of the %s family needs its theta to be given", family.Name())
	case !family.FixedDispersion():
		return fmt.Errorf("a generalized mixed model needs a family of fixed dispersion, such as binomial or Poisson, not %s; "+
			"fit a linear one, or allow for overdispersion with a random intercept for each row", family.Name())
	}
	return glm.CheckFamily(family)
}

// FitGeneralized fits a generalized mixed model to the rows of a frame, in memory.
func FitGeneralized(mf *fit.Frame, family fit.Family) (e fit.Estimate, err error) {
	structure, problem, err := prepare(mf)
	if err != nil {
		return e, err
	}
	link, _ := fit.LinkSetting.In(mf)
	if link == nil {
		link = family.DefaultLink()
	}
	matrices, err := mf.Matrices()
	if err != nil {
		return e, err
	}
	reader := Reader{Structure: structure}
	rows := reader.Read(matrices)
	if rows.HasUnseenGroup() {
		return e, diag.ErrChanged
	}

	// The model without random effects gives a start.
	solver, err := solve.New(solve.Config{
		Design:       mf.Design(),
		Family:       family,
		Link:         link,
		IgnoredRoles: []string{CorrelatedRole, IndependentRole},
	})
	if err != nil {
		return e, err
	}
	plain, err := solver.Run(mf.Data())
	if err != nil {
		return e, err
	}

	result, err := multilevel.Generalized(problem, rows, family, link, plain.Coef)
	if err != nil {
		return e, structure.explain(err)
	}
	// Random effects mend neither of these.
	inherited := slices.DeleteFunc(plain.Warnings, func(w diag.Warning) bool { return w.Kind != diag.Separation && w.Kind != diag.NotWhole })
	if slices.ContainsFunc(inherited, func(w diag.Warning) bool { return w.Kind == diag.Separation }) {
		result.Converged = false
		result.Unbounded = true
	}
	e = newEstimate(mf.Design(), structure, result, tallyOf(matrices), false)
	e.Family = family
	e.Link = link
	e.Warnings = append(inherited, e.Warnings...)
	return e, nil
}
