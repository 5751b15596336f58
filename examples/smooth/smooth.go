package main

import (
	"errors"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/spline"
)

// s is a cubic regression spline with k knots, which sums to zero over the data.
func s(x term.Term, k int) term.Term { return spline.CR(x, spline.DF(k-1), spline.Centered()) }

// env reads s(x) and s(x, k=5).
var env = patsycompat.Env{Calls: map[string]func(*patsycompat.Args) term.Term{
	"s": func(args *patsycompat.Args) term.Term { return s(args.Term("x"), args.Int("k", 10)) },
}}

// smoother is least squares with a penalty on the formula's one spline.
type smoother struct{}

// smoothing is what the model keeps beside its coefficients.
type smoothing struct {
	Lambda     float64 // the weight of the penalty
	Parameters float64 // the effective number: the trace of the hat matrix
	GCV        float64
}

func (smoothing) Kind() string { return "smooth" }

func load(r io.Reader) (*fit.Model, error) { return fit.LoadModel(r, fit.OwnState(smoothing{})) }

// penaltyOf returns the matrix S for which bᵀSb is the roughness of the spline,
// where b has a coefficient for every column.
func penaltyOf(layout *apply.Layout) (*mat.SymDense, error) {
	var penalty *mat.SymDense
	for _, t := range layout.Terms() {
		for _, factor := range term.Factors(t) {
			described, err := spline.Describe(factor)
			if errors.Is(err, spline.ErrNotSpline) {
				continue
			} else if err != nil {
				return nil, err
			}
			if penalty != nil || term.Degree(t) > 1 || len(described.Penalties) > 1 {
				return nil, fmt.Errorf("%s cannot be smoothed: the model takes one spline of one variable, in no interaction", term.Name(t))
			}
			span, err := layout.Span(t)
			if err != nil {
				return nil, err
			}
			penalty = mat.NewSymDense(layout.Width(), nil)
			penalty.SliceSym(span.Start, span.End).(*mat.SymDense).CopySym(described.Penalties[0])
		}
	}
	if penalty == nil {
		return nil, errors.New("the formula needs a spline, such as s(x)")
	}
	return penalty, nil
}

// Estimate minimizes GCV over the logarithm of λ, on finer and finer grids.
func (smoother) Estimate(x *modelcols.Matrix, y []float64) (fit.Estimate, error) {
	penalty, err := penaltyOf(x.Layout())
	if err != nil {
		return fit.Estimate{}, err
	}
	p := problem{x: x, y: mat.NewVecDense(len(y), y), penalty: penalty}
	p.gram.SymOuterK(1, x.T())
	p.moments.MulVec(x.T(), p.y)

	var estimate fit.Estimate
	// The search starts where the penalty is about as large as the spline's part of XᵀX.
	best := smoothing{Lambda: float64(len(y)) / mat.Trace(penalty), GCV: math.Inf(1)}
	for _, step := range []float64{1, 1e-1, 1e-2, 1e-3, 1e-4} {
		center := best.Lambda
		for i := -12.0; i <= 12; i++ {
			tried, ok := p.solve(center * math.Exp(i*step))
			if ok && tried.State.(smoothing).GCV < best.GCV {
				estimate = tried
				best = tried.State.(smoothing)
			}
		}
	}
	if estimate.Coef == nil {
		return estimate, errors.New("the predictors are collinear, or the rows too few; s(x) spans x already")
	}
	return estimate, nil
}

// problem is a penalized least squares problem, with XᵀX and Xᵀy.
type problem struct {
	x       mat.Matrix
	y       *mat.VecDense
	penalty *mat.SymDense
	gram    mat.SymDense
	moments mat.VecDense
}

// solve solves (XᵀX + λS) b = Xᵀy. The covariance is the Bayesian one,
// σ²(XᵀX + λS)⁻¹, which allows for the bias that the penalty brings.
func (p *problem) solve(lambda float64) (_ fit.Estimate, ok bool) {
	var system, cov mat.SymDense
	system.ScaleSym(lambda, p.penalty)
	system.AddSym(&system, &p.gram)
	var factor mat.Cholesky
	if !factor.Factorize(&system) || factor.InverseTo(&cov) != nil {
		return fit.Estimate{}, false
	}
	var coef, residuals mat.VecDense
	coef.MulVec(&cov, &p.moments)
	residuals.MulVec(p.x, &coef)
	residuals.SubVec(p.y, &residuals)
	var shrinkage mat.Dense
	shrinkage.Mul(&cov, &p.gram)

	rows, parameters := float64(p.y.Len()), shrinkage.Trace()
	dof := rows - parameters
	variance := mat.Dot(&residuals, &residuals) / dof
	cov.ScaleSym(variance, &cov)
	state := smoothing{Lambda: lambda, Parameters: parameters, GCV: rows * variance / dof}
	return fit.Estimate{Coef: coef.RawVector().Data, Cov: &cov, DOF: dof, State: state}, dof >= 1
}
