package multilevel

import (
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
)

// profile is the criterion of a linear mixed model: minus twice its log-likelihood
// or restricted log-likelihood, with β and σ at their best for the given Λ.
//
// It needs only cross-products: A = ZᵀWZ, B = ZᵀW[X y] and C = [X y]ᵀW[X y].
// Eliminating the random effects leaves the Schur complement
//
//	S = C - BᵀΛU, where U = M⁻¹ΛᵀB
//
// Least squares on S gives β and the penalized residual sum of squares r. Up to
// a constant, and with Sₓ for the part of S in the rows and columns of X,
//
//	ML:    log det M + n log r
//	REML:  log det M + (n - p) log r + log det Sₓ
//
// The gradient goes through S. With Ω for the derivative of the criterion with
// respect to S, its share is the sum of the groups' diagonal blocks of 2(AΛU - B)ΩUᵀ.
type profile struct {
	system *system
	mixed  dense.Matrix // B, a stack
	square dense.Matrix // C
	reml   bool
	dof    float64 // n, or n - p

	// Stacks for U, and for ΛU and what is made from that.
	spherical, effects, excess dense.Matrix

	// Of the last evaluation.
	factors []dense.Matrix // nil if it failed
	coef    []float64
	rss     float64
	logDet  float64 // the terms of the criterion that do not have r
}

func newProfile(s *system, mixed, square dense.Matrix, observations float64, reml bool) *profile {
	p := &profile{
		system:    s,
		mixed:     mixed,
		square:    square,
		reml:      reml,
		dof:       observations,
		spherical: s.newStack(mixed.Cols),
		effects:   s.newStack(mixed.Cols),
		excess:    s.newStack(mixed.Cols),
	}
	if reml {
		p.dof -= float64(mixed.Cols - 1)
	}
	return p
}

// leastResidual is the share of yᵀWy below which a residual sum of squares is
// mostly the rounding error of the subtraction that made it.
const leastResidual = 1e-14

func (p *profile) evaluate(at point) (evaluation, bool) {
	s := p.system
	p.factors = nil
	if !s.factor(at.factors) {
		return evaluation{}, false
	}
	s.timesTransposedFactor(p.spherical, p.mixed)
	s.matrix.Forward(p.spherical)
	schur := p.square.Clone()
	addGram(schur, -1, p.spherical)
	if !dense.Cholesky(schur) {
		return evaluation{}, false
	}

	fixed := schur.Rows - 1
	total := p.square.At(fixed, fixed)
	p.rss = schur.At(fixed, fixed) * schur.At(fixed, fixed)
	if !(p.rss > leastResidual*total) {
		return evaluation{}, false
	}
	p.logDet = s.matrix.LogDet()
	if p.reml {
		for j := range fixed {
			p.logDet += 2 * math.Log(schur.At(j, j))
		}
	}
	inverse := schur.Slice(0, fixed, 0, fixed).Clone()
	p.coef = append(p.coef[:0], schur.Row(fixed)[:fixed]...)
	dense.SolveVec(inverse.T(), p.coef)
	dense.Invert(inverse)
	inverse.Mirror()

	result := evaluation{
		value:    p.logDet + p.dof*math.Log(p.rss/total),
		gradient: point{factors: p.gradient(inverse)},
	}
	// The residual is a difference of sums this large.
	largest := max(total, s.separateSquares(p.modes()))
	result.noise = roundingError * (p.dof*largest/p.rss + math.Abs(p.logDet))
	vec.Scale(inverse.Data, p.rss/p.dof)
	result.covariance = inverse
	p.factors = at.factors
	return result, true
}

// moveTo makes a point the last one evaluated, unless it is that already.
func (p *profile) moveTo(at point) bool {
	same := func(a, b dense.Matrix) bool { return slices.Equal(a.Data, b.Data) }
	if slices.EqualFunc(p.factors, at.factors, same) {
		return true
	}
	_, ok := p.evaluate(at)
	return ok
}

// gradient finishes an evaluation, given the inverse of Sₓ.
func (p *profile) gradient(inverse dense.Matrix) []dense.Matrix {
	// The residual is [X y] times this vector.
	contrast := p.contrast()
	order := len(contrast)
	omega := dense.New(order, order)
	if p.reml {
		omega.Slice(0, order-1, 0, order-1).CopyFrom(inverse)
	}
	addOuter(omega.Data, p.dof/p.rss, contrast, contrast)

	s := p.system
	s.matrix.Backward(p.spherical)
	vec.Scale(omega.Data, 2)

	// The determinant's share and that of S need nothing of each other.
	var gradient []dense.Matrix
	weighted := p.effects
	shares := []func(){
		func() {
			s.matrix.Invert()
			gradient = s.logDetGradient()
		},
		func() {
			s.timesFactor(p.effects, p.spherical)
			copy(p.excess.Data, p.mixed.Data)
			vec.Scale(p.excess.Data, -1)
			s.addCrossProduct(p.excess, p.effects)
			setProduct(weighted, p.spherical, omega)
		},
	}
	// A plain loop takes about as long over a cell as a kernel does over this many.
	const loopCost = 64
	dense.Share(len(shares), loopCost*len(p.mixed.Data), func(i int) { shares[i]() })
	s.addGroupProducts(gradient, p.excess, weighted)
	return gradient
}

// contrast returns (-β, 1) for the last evaluation.
func (p *profile) contrast() []float64 {
	contrast := make([]float64, len(p.coef)+1)
	vec.AddScaled(contrast[:len(p.coef)], -1, p.coef)
	contrast[len(p.coef)] = 1
	return contrast
}

// modes returns the stack u of the last evaluation.
func (p *profile) modes() dense.Matrix {
	return product(p.spherical.Rows, 1, p.spherical, column(p.contrast()))
}
