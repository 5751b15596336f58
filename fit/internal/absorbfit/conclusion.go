package absorbfit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/fit/internal/within"
	"github.com/termwise/termwise/term"
)

// conclusion puts a finished fit in the form that package fit makes a model of.
type conclusion struct {
	problem
	system     *within.System
	rows       within.Sorted
	regression *regression
	weight     float64 // of all the rows

	residualDOF  float64 // NaN if there are none
	unnestedRank int     // see [conclusion.clusteredRank]

	estimate fit.Estimate
	state    *State
}

func (p problem) newConclusion(system *within.System, rows within.Sorted, r *regression, tally census) *conclusion {
	unknown := number(math.NaN())
	c := &conclusion{problem: p, system: system, rows: rows, regression: r, weight: tally.Weight}
	c.state = &State{Saved: Saved{
		Observations:  tally.Observations,
		Dropped:       tally.Dropped,
		Digest:        tally.Digest,
		LogLikelihood: unknown,
		WithinR2:      unknown,
		Robust:        p.robust,
		ClusterWays:   len(p.ways),
	}}
	c.estimate = fit.Estimate{State: c.state, FittingRoles: []string{InstrumentRole}}
	c.setCoef(r.main.coef)

	rank, exact := system.Rank()
	c.state.EffectRank = min(rank, max(rows.Len-len(r.main.coef), 0))
	c.state.ExactRank = exact
	if !exact {
		c.warn(diag.Approximate, "the effects %s are too many to factor, so their rank is taken to be its upper bound, %d; the standard errors may be slightly too large",
			p.effectNames(), c.state.EffectRank)
	}
	c.residualDOF = c.dofOf(r.main)
	if math.IsNaN(c.residualDOF) {
		c.warnOfNoDOF()
	}
	c.warnOfIdleEffects()
	return c
}

func (c *conclusion) warn(kind diag.WarningKind, format string, args ...any) {
	c.estimate.Warnings = append(c.estimate.Warnings, diag.Warning{Kind: kind, Message: fmt.Sprintf(format, args...)})
}

// dofOf returns the residual degrees of freedom of an equation, or NaN if it has none.
func (c *conclusion) dofOf(e equation) float64 {
	if dof := c.state.Observations - float64(len(e.coef)+c.state.EffectRank); dof > 0 {
		return dof
	}
	return math.NaN()
}

// byColumn spreads a value for each regressor of the main equation over the columns of the design.
func (c *conclusion) byColumn(values []float64) []float64 {
	spread := make([]float64, len(c.columns))
	for j, v := range c.regression.main.regressors {
		spread[c.variables[v].column] = values[j]
	}
	return spread
}

// setCoef sets the coefficients of the regressors, and marks the aliased columns.
func (c *conclusion) setCoef(coef []float64) {
	e, r := &c.estimate, c.regression
	e.Coef = c.byColumn(coef)
	e.Aliases = make(map[int][]float64)
	var absorbed []int
	var collinear []fitted.Alias
	for _, alias := range r.aliases {
		column := c.variables[alias.Column].column
		var weights []float64
		for _, v := range r.main.regressors {
			weights = append(weights, alias.Weights[v])
		}
		e.Coef[column] = math.NaN()
		e.Aliases[column] = c.byColumn(weights)
		if len(c.Factors) > 0 && r.isAbsorbed(alias.Column) {
			absorbed = append(absorbed, alias.Column)
		} else {
			collinear = append(collinear, fitted.Alias{Column: column})
		}
	}
	if len(absorbed) > 0 {
		c.warn(diag.Aliased, "aliased columns, which have no variation left once the effects %s are absorbed, have no estimate: %s", c.effectNames(), c.quoted(absorbed))
	}
	if len(collinear) > 0 {
		e.Warnings = append(e.Warnings, solve.AliasedWarning(collinear, c.columns))
	}
}

func (c *conclusion) warnOfNoDOF() {
	s, coefficients := c.state, len(c.regression.main.coef)
	if len(c.Factors) == 0 {
		c.warn(diag.NoResidualDOF, "there are no residual degrees of freedom: %d coefficients fit %v observations", coefficients, s.Observations)
		return
	}
	c.warn(diag.NoResidualDOF, "there are no residual degrees of freedom, so no variation is left: %d coefficients and %d effects of %s fit %v observations",
		coefficients, s.EffectRank, c.effectNames(), s.Observations)
}

// warnOfIdleEffects names the slopes that no group determines, and the intercepts that another factor's do.
func (c *conclusion) warnOfIdleEffects() {
	for k := range c.terms {
		t := &c.terms[k]
		first := c.shape.FirstColumn(t.factor) + c.column(t)
		determined := 0
		for j := range t.slopes {
			determined += c.system.Determined(first + j)
		}
		if t.slopes > 0 && determined == 0 {
			c.warn(diag.Aliased, "the slopes %s are aliased: no variation is left for them within any group", term.Name(t.AuxiliaryTerm))
		}
		if finer := c.system.NestedIn(t.factor); t.slopes == 0 && finer >= 0 {
			c.warn(diag.Aliased, "the effects %s are aliased: each group of %q lies in one of theirs, so no variation is left for them",
				term.Name(t.AuxiliaryTerm), c.Factors[finer].Name())
		}
	}
}

// warnOfExactFit says nothing if there are no residual degrees of freedom, which has a warning of its own.
func (c *conclusion) warnOfExactFit() {
	if math.IsNaN(c.residualDOF) {
		return
	}
	cause := "its residuals are only rounding"
	if len(c.Factors) > 0 && c.regression.isAbsorbed(c.response()) {
		cause = fmt.Sprintf("it has no variation left once the effects %s are absorbed", c.effectNames())
	}
	c.warn(diag.ExactFit, "the fit of %q is exact: %s, so it has no tests, and its standard errors mean nothing", c.design.Response().Names()[0], cause)
}

// setConverged records whether the solution for the effects converged.
func (c *conclusion) setConverged(converged bool) {
	c.state.Converged = converged
	if !converged {
		c.warn(diag.NotConverged, "the effects %s did not converge in %d sweeps, as their groups are weakly connected; the estimates are not to be trusted",
			c.effectNames(), c.system.MaxSweeps)
	}
}

// setEffects records the effects, which are in the basis. negated has those of each
// variable times -1, and lengths the variables' lengths.
func (c *conclusion) setEffects(effects []float64, basis within.Basis, negated within.Table, lengths []float64) {
	if len(c.Factors) == 0 {
		return
	}
	// Each aliased column gives a null vector too: itself, less what determines it.
	null := c.system.NullVector()
	random := rand.New(rand.NewPCG(5, 6))
	for _, alias := range c.regression.aliases {
		if c.state.Null == nil {
			c.state.Null = make([]float64, len(c.columns))
		}
		multiple := 1 + random.Float64()
		if length := lengths[alias.Column]; length > 0 {
			multiple *= math.Sqrt(c.weight) / length
		}
		weights := slices.Clone(alias.Weights)
		weights[alias.Column] = -1
		for v, weight := range weights {
			if weight != 0 {
				c.state.Null[c.variables[v].column] += multiple * weight
				negated.AddVectorTo(null, multiple*weight, v)
			}
		}
	}

	basis.Restore(c.shape, null)
	basis.Restore(c.shape, effects)
	c.state.References = c.system.Normalize(effects)
	components, count := c.system.Components()
	c.state.Components = count
	for k := range c.Factors {
		c.state.Factors = append(c.state.Factors, Effects{
			Values:     c.byGroup(k, effects),
			Null:       c.byGroup(k, null),
			Rows:       c.system.Sizes(k),
			Components: components[k],
		})
	}
	c.state.Singletons = c.system.Singletons()
}

// byGroup returns the effects of factor k, with a row for each group.
func (c *conclusion) byGroup(k int, all []float64) []float64 {
	f := c.shape.Factors[k]
	arranged := make([]float64, f.Groups*f.Width)
	for j := range f.Width {
		for g, effect := range all[c.shape.Start(k)+j*f.Groups:][:f.Groups] {
			arranged[g*f.Width+j] = effect
		}
	}
	return arranged
}

// finish adds the covariance, for which the state must have its dispersion.
func (c *conclusion) finish(t *scores, zTests bool) (fit.Estimate, error) {
	var all []standardErrors
	for k, e := range c.regression.equations() {
		dispersion := float64(c.state.Dispersion)
		if k > 0 {
			dispersion = e.rss / c.dofOf(e)
		}
		errors, err := c.standardErrors(t, k, dispersion)
		if err != nil {
			return fit.Estimate{}, err
		}
		all = append(all, errors)
	}
	main := all[0]
	for _, vector := range main.root {
		c.estimate.Root = append(c.estimate.Root, c.byColumn(vector))
	}
	if !zTests && !math.IsNaN(main.dof) {
		c.estimate.DOF = main.dof
	}
	c.state.Clusters = main.clusters
	c.estimate.Warnings = append(c.estimate.Warnings, main.warnings...)
	if iv := c.regression.instrumented; iv != nil {
		c.describeInstruments(iv, all[1:])
	}
	return c.estimate, nil
}
