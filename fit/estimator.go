package fit

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/diag"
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

// Estimate is what an estimator found. Only Coef is required.
type Estimate struct {
	// Coef has a coefficient per column, NaN for one that has no estimate.
	// A prediction takes that as zero, and warns if its column is not.
	Coef []float64
	// Cov is their covariance. Without it there are no standard errors.
	Cov mat.Symmetric
	// DOF is the degrees of freedom of t tests. Zero, like infinity, gives z tests.
	DOF float64
	// Link makes a prediction the mean for the linear predictor, not that itself.
	Link Link
	// Predict, if set, gives a prediction for each row in place of the linear
	// one and its Link. The model then has no intervals, and cannot be saved.
	Predict func(columns *modelcols.Columns) ([]float64, error)

	Warnings []diag.Warning
}

// With fits a formula with an estimator that knows only matrices. Weights,
// offsets and other non-matrix terms are an error, since it would ignore them;
// to use those, start from [NewFrame].
func With(estimator Estimator, f term.FormulaTerm, data frame.Source, opts ...Option) (*Model, error) {
	if estimator == nil {
		return nil, errors.New("the estimator is nil")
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
// keeps the frame's design, but not its data.
func NewModel(mf *Frame, e Estimate) (*Model, error) {
	if mf == nil || mf.design == nil {
		return nil, errors.New("the frame is nil or empty")
	}
	if width := mf.design.Predictors().Width(); len(e.Coef) != width {
		return nil, fmt.Errorf("the estimate has %d coefficients, but the design has %d columns", len(e.Coef), width)
	}
	if e.Link != nil && e.Predict != nil {
		return nil, errors.New("the estimate has both a Link and a Predict function, which would ignore it")
	}
	if e.Link == nil {
		e.Link = Identity{}
	}
	if e.DOF == 0 {
		e.DOF = math.Inf(1)
	}
	var result solve.Result
	result.Coef = slices.Clone(e.Coef)
	result.DOF = solve.Number(e.DOF)
	nameLink(&result, e.Link)
	result.Warnings = append(mf.design.Warnings(), e.Warnings...)
	for j, c := range e.Coef {
		if math.IsNaN(c) {
			result.Coef[j], result.Aliases = 0, append(result.Aliases, solve.Alias{Column: j})
		} else if math.IsInf(c, 0) {
			return nil, fmt.Errorf("the estimate for %q is infinite", mf.design.Predictors().Names()[j])
		}
	}
	if cov := reflect.ValueOf(e.Cov); e.Cov != nil && !(cov.Kind() == reflect.Pointer && cov.IsNil()) {
		var err error
		if result.Root, err = covarianceRoot(e.Cov, e.Coef); err != nil {
			return nil, err
		}
	}
	m := newModel(mf.design, result, e.Link)
	m.predict = e.Predict
	return m, nil
}

// covarianceRoot returns vectors whose outer products sum to cov. It factors
// the correlations, so that the columns' scales do not matter.
func covarianceRoot(cov mat.Symmetric, coef []float64) ([][]float64, error) {
	n := len(coef)
	if cov.SymmetricDim() != n {
		return nil, fmt.Errorf("the covariance is of order %d, but there are %d coefficients", cov.SymmetricDim(), n)
	}
	if n == 0 {
		return nil, nil
	}
	scale, correlations := make([]float64, n), mat.NewSymDense(n, nil)
	for i := range n {
		if !math.IsNaN(coef[i]) {
			scale[i] = math.Sqrt(cov.At(i, i))
		}
		for j := range i + 1 {
			if scale[i] != 0 && scale[j] != 0 {
				correlations.SetSym(i, j, cov.At(i, j)/scale[i]/scale[j])
			}
		}
	}
	var eigen mat.EigenSym
	if !(floats.Norm(correlations.RawSymmetric().Data, 1) <= math.MaxFloat64) || !eigen.Factorize(correlations, true) || eigen.RawValues()[0] < -1e-8 {
		return nil, errors.New("the covariance is not finite and positive semi-definite")
	}
	root := make([][]float64, n)
	for c, value := range eigen.RawValues() {
		root[c] = mat.Col(nil, c, eigen.RawQ())
		floats.Mul(root[c], scale)
		floats.Scale(math.Sqrt(max(value, 0)), root[c])
	}
	return root, nil
}
