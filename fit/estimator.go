package fit

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/covariance"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Estimator fits a model to matrices. Its value may also have the traits of
// package traits; those that it lacks are as in [traits.Statistical].
type Estimator interface {
	// Estimate fits y to the columns of x. All values are finite, and there is
	// at least one row. It may overwrite both.
	Estimate(x *modelcols.Matrix, y []float64) (Estimate, error)
}

// Estimate is what an estimator found. Most need only Coef.
type Estimate struct {
	// Coef has a coefficient per column, NaN for one that has no estimate.
	// A prediction takes that as zero, and warns if that choice matters.
	// A model that predicts by other means may have no coefficients.
	Coef []float64
	// Cov is their covariance. Without it there are no standard errors.
	Cov mat.Symmetric
	// DOF is the degrees of freedom of t tests. Zero, like infinity, gives z tests.
	DOF float64
	// Link makes a prediction the mean for the linear predictor, not that itself.
	Link Link
	// Predict, if set, gives a prediction for each row in place of the linear
	// one and its Link. The model then has no intervals, and cannot be saved;
	// one whose State is [Outputs] can.
	Predict func(columns *modelcols.Columns) ([]float64, error)

	Warnings []diag.Warning

	// Names names the coefficients, if they are not just the design's columns.
	// The model has a linear predictor if the columns' names come first.
	Names []string
	// Root may stand in for Cov: vectors with an entry for each coefficient,
	// whose outer products sum to the covariance. It keeps digits that Cov loses
	// when columns are nearly collinear.
	Root [][]float64
	// Aliases says how the other columns determine an aliased one, whose coefficient is
	// NaN. It maps the index of that coefficient to a weight for every coefficient, such
	// that the weighted sum of the columns is the aliased column. If an aliased column has
	// no entry, only a row or a combination with a zero there is estimable. An [Absorber]
	// judges rows for itself.
	Aliases map[int][]float64
	// FittingRoles lists the roles of the non-matrix terms that only the fit needs, so
	// that prediction does not read them. This package's weights, counts and clusters need
	// not be listed.
	FittingRoles []string
	// Family, if set, is saved with the model, and a predicted mean outside its
	// range gets a warning.
	Family Family
	// State is whatever else the model keeps and saves. It may be nil.
	State State
}

// With fits a formula with an estimator that knows only matrices. Weights,
// offsets and other non-matrix terms are an error, since it would ignore them;
// to use those, start from [NewFrame].
func With(estimator Estimator, f term.FormulaTerm, data frame.Source, opts ...Option) (*Model, error) {
	if estimator == nil {
		return nil, errors.New("the estimator is nil")
	}
	if _, hasNeeds := estimator.(Needer); hasNeeds {
		return nil, errors.New("With hands over only a matrix and a response; a model with Needs starts from NewFrame")
	}
	mf, err := NewFrame(f, data, estimator, opts...)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(solve.RefuseRoles(mf.design), solve.CheckWidth(mf.design)); err != nil {
		return nil, err
	}
	m, err := mf.Matrices()
	if err != nil {
		return nil, err
	}
	estimate, err := estimator.Estimate(m.Predictors, m.Y)
	if err != nil {
		return nil, err
	}
	return NewModel(mf, estimate)
}

// NewModel ties an estimate to the frame that it was fitted on. The model
// keeps the frame's design, but not its data or its clusters.
func NewModel(mf *Frame, e Estimate) (*Model, error) {
	if mf == nil || mf.design == nil {
		return nil, errors.New("the frame is nil or empty")
	}
	if err := e.checkPrediction(); err != nil {
		return nil, err
	}
	if e.Link == nil {
		e.Link = Identity{}
	}
	result, err := e.result(mf.design)
	if err != nil {
		return nil, err
	}
	design, err := mf.modelDesign(true)
	if err != nil {
		return nil, err
	}
	m := newModel(design, result, e.Link)
	m.family = e.Family
	m.predict = e.Predict
	if err := m.setState(e.State); err != nil {
		return nil, err
	}
	return m, nil
}

// checkPrediction refuses ways to predict that would override each other.
func (e *Estimate) checkPrediction() error {
	_, hasEffects := e.State.(Effects)
	_, hasOutputs := e.State.(Outputs)
	switch {
	case e.Predict != nil && e.Link != nil:
		return errors.New("the estimate has both a Link and a Predict function, which would ignore it")
	case e.Predict != nil && (hasEffects || hasOutputs):
		return errors.New("the estimate has both a State that predicts and a Predict function, which would ignore it")
	case slices.Contains(e.FittingRoles, term.OffsetRole):
		return errors.New("a prediction needs the offsets, so theirs cannot be a fitting role")
	}
	return nil
}

// result returns the estimate in the form that is saved, but for its state.
func (e *Estimate) result(design *apply.Design) (r fitted.Result, err error) {
	if r.Names, err = e.names(design.Predictors().Names()); err != nil {
		return r, err
	}
	names := r.Names
	if names == nil {
		names = design.Predictors().Names()
	}
	r.Coef = append([]float64{}, e.Coef...)
	for j, c := range e.Coef {
		if math.IsInf(c, 0) {
			return r, fmt.Errorf("the estimate for %q is infinite", names[j])
		}
		if math.IsNaN(c) {
			r.Coef[j] = 0
			r.Aliases = append(r.Aliases, fitted.Alias{Column: j, Weights: slices.Clone(e.Aliases[j])})
		}
	}
	if err := e.checkAliases(); err != nil {
		return r, err
	}
	if r.Root, err = e.root(); err != nil {
		return r, err
	}
	r.DOF = fitted.Number(cmp.Or(e.DOF, math.Inf(1)))
	r.Warnings = append(design.Warnings(), e.Warnings...)
	r.FittingRoles = slices.Clone(e.FittingRoles)
	r.NameLink(e.Link)
	if e.Family != nil {
		r.NameFamily(e.Family)
	}
	if e.State != nil {
		r.Kind = e.State.Kind()
		if r.Kind == "" || r.Kind == RegressionKind || r.Kind == EstimateKind {
			return r, fmt.Errorf("the kind of a state cannot be %q", r.Kind)
		}
	}
	return r, nil
}

// names returns the names of the coefficients, or nil if they are the columns'.
func (e *Estimate) names(columns []string) ([]string, error) {
	_, hasOutputs := e.State.(Outputs)
	switch {
	case e.Names == nil && len(e.Coef) == len(columns):
		return nil, nil
	case e.Names == nil && len(e.Coef) == 0 && (hasOutputs || e.Predict != nil):
		return []string{}, nil
	case e.Names == nil:
		return nil, fmt.Errorf("the estimate has %d coefficients, but the design has %d columns", len(e.Coef), len(columns))
	case len(e.Coef) != len(e.Names):
		return nil, fmt.Errorf("the estimate has %d coefficients, but %d names", len(e.Coef), len(e.Names))
	}
	seen := make(map[string]bool)
	for _, name := range e.Names {
		if seen[name] {
			return nil, fmt.Errorf("the estimate has two coefficients named %q", name)
		}
		seen[name] = true
	}
	return slices.Clone(e.Names), nil
}

func (e *Estimate) checkAliases() error {
	for _, j := range slices.Sorted(maps.Keys(e.Aliases)) {
		weights := e.Aliases[j]
		if j < 0 || j >= len(e.Coef) || !math.IsNaN(e.Coef[j]) {
			return fmt.Errorf("coefficient %d is among the aliases, so it must be there and be NaN", j)
		}
		if len(weights) != len(e.Coef) {
			return fmt.Errorf("the alias %d has %d weights for %d coefficients", j, len(weights), len(e.Coef))
		}
		for k, weight := range weights {
			if math.IsNaN(weight) || math.IsInf(weight, 0) || weight != 0 && math.IsNaN(e.Coef[k]) {
				return fmt.Errorf("the weights of the alias %d must be finite, and zero for coefficients with no estimate", j)
			}
		}
	}
	return nil
}

// isNil reports whether there is no covariance, even if a nil pointer stands for that.
func isNil(cov mat.Symmetric) bool {
	v := reflect.ValueOf(cov)
	return cov == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

// root returns a root of the covariance, with zeros for the coefficients that
// have no estimate, or nil if there is none.
func (e *Estimate) root() ([][]float64, error) {
	switch {
	case e.Root != nil && !isNil(e.Cov):
		return nil, errors.New("the estimate has both a Cov and a Root; give one")
	case !isNil(e.Cov):
		return covarianceRoot(e.Cov, e.Coef)
	}
	root := slices.Clone(e.Root)
	for c, vector := range root {
		if len(vector) != len(e.Coef) {
			return nil, fmt.Errorf("a vector of the root has %d entries, but there are %d coefficients", len(vector), len(e.Coef))
		}
		root[c] = slices.Clone(vector)
		for j, coef := range e.Coef {
			if math.IsNaN(coef) {
				root[c][j] = 0
			}
		}
	}
	if !covariance.IsFinite(root) {
		return nil, errors.New("the root of the covariance is not finite")
	}
	return root, nil
}

func covarianceRoot(cov mat.Symmetric, coef []float64) ([][]float64, error) {
	n := len(coef)
	if cov.SymmetricDim() != n {
		return nil, fmt.Errorf("the covariance is of order %d, but there are %d coefficients", cov.SymmetricDim(), n)
	}
	if n == 0 {
		return nil, nil
	}
	estimated := dense.New(n, n)
	for i := range n {
		for j := range i + 1 {
			if !math.IsNaN(coef[i]) && !math.IsNaN(coef[j]) {
				estimated.Set(i, j, cov.At(i, j))
			}
		}
	}
	root, ok := covariance.Root(estimated)
	if !ok {
		return nil, errors.New("the covariance is not finite and positive semi-definite")
	}
	return root, nil
}
