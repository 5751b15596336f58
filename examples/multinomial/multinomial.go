package main

import (
	"errors"
	"io"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// multinomial is the type of model. Each class but the first has a coefficient
// for each column, and these give its log odds against the first.
type multinomial struct{}

func (multinomial) Needs() fit.Needs { return fit.Needs{Response: fit.Classes} }

// classes is what the model keeps beside its coefficients.
type classes struct{ Names []string }

func (classes) Kind() string        { return "multinomial" }
func (c classes) Outputs() []string { return c.Names }

// Predict gives the probability of each class.
func (classes) Predict(dst []float64, row fit.Row) error {
	probabilities(dst, row.Coef, func(coef []float64) float64 { return row.Block.Predictors.RowDot(row.Index, coef) })
	return nil
}

func fitMultinomial(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
	mf, err := fit.NewFrame(f, data, multinomial{})
	if err != nil {
		return nil, err
	}
	m, err := mf.Matrices()
	if err != nil {
		return nil, err
	}
	var state classes
	for _, class := range mf.Classes() {
		state.Names = append(state.Names, class.String())
	}
	estimate, err := maximize(m, len(state.Names))
	if err != nil {
		return nil, err
	}
	estimate.State = state
	for _, class := range state.Names[1:] {
		for _, column := range m.Predictors.Names() {
			estimate.Names = append(estimate.Names, class+": "+column)
		}
	}
	return fit.NewModel(mf, estimate)
}

func load(r io.Reader) (*fit.Model, error) { return fit.LoadModel(r, fit.OwnState(classes{})) }

// probabilities sets dst to the softmax of a row's log odds. dot multiplies the
// row by the coefficients of one class.
func probabilities(dst, coef []float64, dot func(coef []float64) float64) {
	width := len(coef) / (len(dst) - 1)
	dst[0] = 0
	for k := range len(dst) - 1 {
		dst[k+1] = dot(coef[k*width : (k+1)*width])
	}
	logTotal := floats.LogSumExp(dst)
	for k, logOdds := range dst {
		dst[k] = math.Exp(logOdds - logTotal)
	}
}

// maximize finds the maximum of the likelihood by Newton's method.
func maximize(m *fit.Matrices, classCount int) (fit.Estimate, error) {
	coef := make([]float64, (classCount-1)*m.Predictors.Layout().Width())
	if len(coef) == 0 {
		return fit.Estimate{}, errors.New("the formula needs an intercept or a predictor")
	}
	for range 25 {
		score, information := derivatives(m, classCount, coef)
		var factor mat.Cholesky
		var cov mat.SymDense
		if !factor.Factorize(information) || factor.InverseTo(&cov) != nil {
			break
		}
		var step mat.VecDense
		step.MulVec(&cov, score)
		next := floats.AddTo(make([]float64, len(coef)), coef, step.RawVector().Data)
		if floats.EqualApprox(next, coef, 1e-10) {
			return fit.Estimate{Coef: next, Cov: &cov}, nil
		}
		coef = next
	}
	return fit.Estimate{}, errors.New("no maximum was found: the predictors may be collinear, or separate the classes")
}

// derivatives returns the score and the information. A row adds (y - p) ⊗ x to
// the first and (diag p - ppᵀ) ⊗ xxᵀ to the second, where y indicates its class
// and p has its probabilities, both without the first class.
func derivatives(m *fit.Matrices, classCount int, coef []float64) (*mat.VecDense, *mat.SymDense) {
	score := mat.NewVecDense(len(coef), nil)
	information := mat.NewSymDense(len(coef), nil)
	p := make([]float64, classCount)
	for i, observed := range m.Classes {
		x := m.Predictors.RawRowView(i)
		probabilities(p, coef, func(coef []float64) float64 { return floats.Dot(x, coef) })
		for a := range coef {
			classA, xA := 1+a/len(x), x[a%len(x)]
			score.SetVec(a, score.AtVec(a)+(indicator(classA == int(observed))-p[classA])*xA)
			for b := range a + 1 {
				classB, xB := 1+b/len(x), x[b%len(x)]
				weight := p[classA] * (indicator(classA == classB) - p[classB])
				information.SetSym(a, b, information.At(a, b)+weight*xA*xB)
			}
		}
	}
	return score, information
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
