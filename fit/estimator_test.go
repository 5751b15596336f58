package fit_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// estimatorFunc makes an estimator of a function.
type estimatorFunc func(x *modelcols.Matrix, y []float64) (fit.Estimate, error)

func (f estimatorFunc) Estimate(x *modelcols.Matrix, y []float64) (fit.Estimate, error) {
	return f(x, y)
}

func normalEquations(x *modelcols.Matrix, y []float64) (fit.Estimate, error) {
	n, p := x.Dims()
	var gram, cov mat.SymDense
	var factor mat.Cholesky
	var coef, residuals mat.VecDense
	gram.SymOuterK(1, x.T())
	factor.Factorize(&gram)
	err := errors.Join(coef.SolveVec(x, mat.NewVecDense(n, y)), factor.InverseTo(&cov))
	residuals.MulVec(x, &coef)
	residuals.SubVec(&residuals, mat.NewVecDense(n, y))
	cov.ScaleSym(mat.Dot(&residuals, &residuals)/float64(n-p), &cov)
	return fit.Estimate{Coef: coef.RawVector().Data, Cov: &cov, DOF: float64(n - p)}, err
}

func TestWrappedEstimatorGetsInference(t *testing.T) {
	m := check.Must(fit.With(estimatorFunc(normalEquations), parse("y ~ a*b + x"), reference.Table()))
	var saved bytes.Buffer
	check.Must(0, m.Save(&saved))
	m = check.Must(fit.LoadModel(&saved))
	p := check.Must(m.Predict(reference.New(), fit.ConfidenceInterval(0.95)))
	check.Close(t, "cov", mat.DenseCopyOf(m.Cov()).RawMatrix().Data, reference.Numbers("ols", "cov"), 1e-11)
	check.Close(t, "intervals", interleave(p.Mean, p.Lower, p.Upper), reference.Numbers("ols", "confidence"), 1e-11)
}

func TestWrapperRefusesWhatWouldBeIgnoredOrWrong(t *testing.T) {
	returning := func(e fit.Estimate) fit.Estimator {
		return estimatorFunc(func(*modelcols.Matrix, []float64) (fit.Estimate, error) { return e, nil })
	}
	good := returning(fit.Estimate{Coef: []float64{1}})
	for _, c := range []struct {
		estimator fit.Estimator
		formula   string
		option    fit.Option
		word      string
	}{
		{good, "y ~ offset(x)", nil, "cannot use offset"},
		{good, "y ~ 1", weights("w"), "cannot use weights"},
		{good, "y ~ 1", fit.Robust(fit.HC1), "cannot use the option Robust"},
		{good, "y ~ x", nil, "1 coefficients"},
		{returning(fit.Estimate{Coef: []float64{1}, Cov: mat.NewSymDense(1, []float64{-1})}), "y ~ 1", nil, "positive semi-definite"},
		{nil, "y ~ 1", nil, "nil"},
	} {
		_, err := fit.With(c.estimator, parse(c.formula), reference.Table(), c.option)
		check.Mentions(t, err, c.word)
	}
}

func TestFrame(t *testing.T) {
	mf := check.Must(fit.NewFrame(term.Formula(term.Var("y"), term.Sum(term.Var("g"), term.Var("x"))),
		csv("y,g,x,w 1,a,1,2 2,b,2,3 3,c,3,NA 4,c,4,5"), traits.Statistical{}, weights("w")))
	m := check.Must(check.Must(mf.WithContrasts("g", contrasts.Effects{})).Matrices())
	check.Close(t, "first row", m.Predictors.RawRowView(0), []float64{1, -1, -1, 1}, 0)
	check.Close(t, "vectors", slices.Concat(m.Y, m.Weights), []float64{1, 2, 4, 2, 3, 5}, 0)
	check.Close(t, "the frame itself", check.Must(mf.Matrices()).Predictors.RawRowView(0), []float64{1, 0, 0, 1}, 0)
	if got := m.Predictors.Layout().Assign(); !slices.Equal(got, []int{0, 1, 1, 2}) {
		t.Errorf("the columns' terms are %v", got)
	}
}

// quasiPoisson estimates the dispersion that Poisson fixes.
type quasiPoisson struct{ fit.Poisson }

func (quasiPoisson) Name() string                             { return "quasipoisson" }
func (quasiPoisson) FixedDispersion() bool                    { return false }
func (quasiPoisson) LogLikelihood(_, _, _, _ float64) float64 { return math.NaN() }

func TestOwnFamily(t *testing.T) {
	f := parse("events ~ a + x")
	plain := check.Must(fit.GLM(f, reference.Table(), fit.Poisson{}))
	quasi := check.Must(fit.GLM(f, reference.Table(), quasiPoisson{}))
	var saved bytes.Buffer
	check.Must(0, quasi.Save(&saved))
	_, err := fit.LoadRegression(bytes.NewReader(saved.Bytes()))
	check.Mentions(t, err, "quasipoisson", "OwnFamily")
	quasi = check.Must(fit.LoadRegression(&saved, fit.OwnFamily(quasiPoisson{})))

	d := check.Must(plain.Diagnose(reference.Table()))
	var pearson float64
	for i, r := range d.Residuals {
		pearson += r * r / d.Fitted[i]
	}
	want := plain.StdErr()
	floats.Scale(math.Sqrt(pearson/plain.ResidualDOF()), want)
	check.CloseRatio(t, "stderr", quasi.StdErr(), want, 1e-7)
}
