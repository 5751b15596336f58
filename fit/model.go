package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/covariance"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/modelcols"
)

// Model is a fitted design: its coefficients and any [State]. It is immutable,
// and holds no rows.
type Model struct {
	design *apply.Design
	result fitted.Result
	link   Link
	family Family // or nil

	// These are worked out on first use.
	nullSpace    func() nullSpace
	varianceForm func() *covariance.Form

	// The rest is zero unless the model is from another estimator than OLS or GLM.
	state        State
	effects      Effects // the state, if it is that and this is not its population
	outputs      Outputs // the state, if it is that
	predict      func(*modelcols.Columns) ([]float64, error)
	isPopulation bool
}

func newModel(design *apply.Design, result fitted.Result, link Link) *Model {
	m := &Model{design: design, result: result, link: link}
	m.nullSpace = sync.OnceValue(func() nullSpace { return newNullSpace(result.Aliases, len(result.Coef)) })
	m.varianceForm = sync.OnceValue(func() *covariance.Form { return covariance.NewForm(result.Root, design.Predictors()) })
	return m
}

var errEmptyModel = errors.New("the model is nil or empty: it was neither fitted nor loaded")

// isEmpty reports whether m is nil or zero, as a field that JSON left out is.
func (m *Model) isEmpty() bool { return m == nil || m.design == nil }

// Design returns the design that the model was fitted with.
func (m *Model) Design() *apply.Design { return m.design }

// Link returns the link between the linear predictor and the mean.
func (m *Model) Link() Link { return m.link }

// Family returns the family of the response, or nil if the model has none. A
// [Regression] that [LoadModel] read has a user's family only if it was offered.
func (m *Model) Family() Family { return m.family }

// Warnings returns what was noticed about the design and the fit.
func (m *Model) Warnings() []diag.Warning { return slices.Clone(m.result.Warnings) }

// Names returns the names of the coefficients.
func (m *Model) Names() []string {
	if m.result.Names != nil {
		return slices.Clone(m.result.Names)
	}
	return m.design.Predictors().Names()
}

// isLinear reports whether the coefficients start with those of the design's columns.
func (m *Model) isLinear() bool {
	if m.result.Names == nil {
		return true
	}
	columns := m.design.Predictors().Names()
	return len(columns) <= len(m.result.Names) && slices.Equal(columns, m.result.Names[:len(columns)])
}

// isExact reports whether the residuals are only rounding, which no test may be made of.
func (m *Model) isExact() bool {
	return slices.ContainsFunc(m.result.Warnings, func(w diag.Warning) bool { return w.Kind == diag.ExactFit })
}

// Coef returns the coefficients. That of an aliased column is NaN.
func (m *Model) Coef() []float64 { return m.blankAliased(slices.Clone(m.result.Coef)) }

func (m *Model) blankAliased(values []float64) []float64 {
	for _, alias := range m.result.Aliases {
		values[alias.Column] = math.NaN()
	}
	return values
}

// StdErr returns the standard errors of the coefficients, NaN where there are none.
func (m *Model) StdErr() []float64 {
	if m.result.Root == nil {
		return slices.Repeat([]float64{math.NaN()}, len(m.result.Coef))
	}
	return m.blankAliased(covariance.StdErrs(m.result.Root, len(m.result.Coef)))
}

// Cov returns the covariance of the coefficients, NaN where there is none.
func (m *Model) Cov() *mat.SymDense {
	width := len(m.result.Coef)
	if width == 0 {
		return new(mat.SymDense)
	}
	cov := mat.NewSymDense(width, covariance.Matrix(m.result.Root, width).Data)
	for i, stdErr := range m.StdErr() {
		for j := 0; math.IsNaN(stdErr) && j < width; j++ {
			cov.SetSym(i, j, math.NaN())
		}
	}
	return cov
}

// Combination is a weighted sum of a model's coefficients.
type Combination struct {
	Estimate float64
	StdErr   float64 // NaN if the model has no covariance
	DOF      float64 // of its t statistic; infinite if that is a z statistic
}

// Combine returns the sum of the coefficients with a weight for each. If the
// data cannot determine it, all is NaN and the error is [ErrNotEstimable].
func (m *Model) Combine(weights []float64) (Combination, error) {
	none := Combination{Estimate: math.NaN(), StdErr: math.NaN(), DOF: math.NaN()}
	if m.isEmpty() {
		return none, errEmptyModel
	}
	if len(weights) != len(m.result.Coef) {
		return none, fmt.Errorf("there are %d weights for %d coefficients", len(weights), len(m.result.Coef))
	}
	if !m.newEstimabilityTest().passes(weights) {
		return none, ErrNotEstimable
	}
	c := Combination{Estimate: floats.Dot(weights, m.result.Coef), StdErr: math.NaN(), DOF: m.dof(weights)}
	if m.result.Root != nil {
		projected := make([]float64, len(m.result.Root))
		for k, vector := range m.result.Root {
			projected[k] = floats.Dot(weights, vector)
		}
		c.StdErr = floats.Norm(projected, 2)
	}
	return c, nil
}

// dof returns the degrees of freedom of the t test of a weighted sum of the coefficients.
func (m *Model) dof(weights []float64) float64 {
	if approximator, ok := m.state.(DOFApproximator); ok {
		return approximator.DOF(weights)
	}
	return float64(m.result.DOF)
}

// String gives the formula and the coefficient table.
func (m *Model) String() string {
	formula := display.Safe(m.Describe()) + "\n"
	if len(m.result.Coef) == 0 {
		return formula
	}
	return formula + "\n" + m.CoefTable(0.95).String()
}
