package absorb

import (
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/absorbfit"
	"github.com/termwise/termwise/fit/internal/dist"
)

// FirstStage is the regression of an endogenous column on the exogenous columns,
// the instruments and the effects. If one of its statistics is below 10, the model
// has a warning that the instruments are weak.
type FirstStage struct {
	Column string
	// Coefficients has the model's kind of standard errors. It leaves out what is aliased.
	Coefficients fit.CoefTable

	// F tests that the coefficients of the instruments are zero, with classical errors.
	F fit.Test
	// Wald is the same with the model's kind of errors.
	Wald fit.Test
	// ConditionalF is the test of Sanderson and Windmeijer, with classical errors: that the
	// instruments explain no more of this column than the other endogenous ones do.
	ConditionalF fit.Test
}

// FirstStages returns a first stage for each endogenous column that is not aliased,
// with intervals at a level such as 0.95. It is nil without instruments.
func (m *Model) FirstStages(level float64) (stages []FirstStage) {
	iv := m.state.Instruments
	if iv == nil {
		return nil
	}
	for _, stage := range iv.FirstStages {
		stages = append(stages, FirstStage{
			Column:       stage.Column,
			Coefficients: coefTable(stage, level),
			F:            fTest(float64(stage.F), iv.Count, float64(stage.ResidualDOF)),
			Wald:         fTest(float64(stage.Wald), iv.Count, float64(stage.DOF)),
			ConditionalF: fTest(float64(stage.ConditionalF), iv.Count-len(iv.FirstStages)+1, float64(stage.ResidualDOF)),
		})
	}
	return stages
}

func coefTable(stage absorbfit.FirstStage, level float64) fit.CoefTable {
	table := fit.CoefTable{Level: level, DOF: float64(stage.DOF)}
	critical := dist.Critical(level, table.DOF)
	for j, name := range stage.Names {
		estimate, stdErr := stage.Coef[j], float64(stage.StdErr[j])
		table.Rows = append(table.Rows, fit.Coefficient{
			Name:      name,
			Estimate:  estimate,
			StdErr:    stdErr,
			Statistic: estimate / stdErr,
			PValue:    dist.TTails(estimate/stdErr, table.DOF),
			Lower:     estimate - critical*stdErr,
			Upper:     estimate + critical*stdErr,
			DOF:       table.DOF,
		})
	}
	return table
}

// Sargan tests that the instruments agree with each other: it is the observations
// times the R² of the residuals on them, which is χ². It assumes classical errors.
// Unless there are more instruments than endogenous columns, it has no degrees of
// freedom, and its statistic is NaN.
func (m *Model) Sargan() fit.Test {
	iv := m.state.Instruments
	if iv == nil || iv.Count <= len(iv.FirstStages) {
		return noTest
	}
	dof := iv.Count - len(iv.FirstStages)
	statistic := m.unlessExact(float64(iv.Sargan))
	test := fTest(statistic/float64(dof), dof, math.Inf(1))
	test.Statistic = statistic
	return test
}

// WuHausman tests that the endogenous columns are exogenous after all: it is the F
// test of adding the residuals of the first stages to least squares. It assumes
// classical errors. Without instruments it has no degrees of freedom, and its statistic is NaN.
func (m *Model) WuHausman() fit.Test {
	iv := m.state.Instruments
	if iv == nil || iv.WuHausmanDOF == 0 {
		return noTest
	}
	return fTest(m.unlessExact(float64(iv.WuHausman)), iv.WuHausmanDOF, m.ResidualDOF()-float64(iv.WuHausmanDOF))
}

// unlessExact returns a statistic of the residuals, or NaN if those are only rounding.
func (m *Model) unlessExact(statistic float64) float64 {
	if slices.ContainsFunc(m.Warnings(), func(w diag.Warning) bool { return w.Kind == diag.ExactFit || w.Kind == diag.NoResidualDOF }) {
		return math.NaN()
	}
	return statistic
}

var noTest = fit.Test{Statistic: math.NaN(), DenominatorDOF: math.NaN(), PValue: math.NaN()}

func fTest(f float64, dof int, denominator float64) fit.Test {
	if !(denominator > 0) {
		f = math.NaN()
	}
	return fit.Test{Statistic: f, DOF: dof, DenominatorDOF: denominator, PValue: dist.FTail(f, float64(dof), denominator)}
}
