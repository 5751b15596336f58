package fit

import (
	"math"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Regression is a fitted least squares or generalized linear model. It is
// immutable and holds no rows, so what needs them takes the data again.
type Regression struct{ *Model }

func newRegression(design *apply.Design, result fitted.Result, family Family, link Link) *Regression {
	m := newModel(design, result, link)
	m.family = family
	return &Regression{m}
}

// Family returns the family, which is [Gaussian] for least squares.
func (r *Regression) Family() Family { return r.family }

// IsLeastSquares reports whether the family is [Gaussian] and the link [Identity].
func (r *Regression) IsLeastSquares() bool { return glm.IsLeastSquares(r.family, r.link) }

// Observations returns the number of rows with a positive weight, each counted
// as often as [Counts] says.
func (r *Regression) Observations() float64 { return r.result.Observations }

// Dropped returns the number of rows that were left out for a missing value.
func (r *Regression) Dropped() int { return r.result.Dropped }

// Rank returns the number of columns that are not aliased.
func (r *Regression) Rank() int { return len(r.result.Coef) - len(r.result.Aliases) }

// ResidualDOF returns the observations less the rank.
func (r *Regression) ResidualDOF() float64 { return r.Observations() - float64(r.Rank()) }

// Parameters returns the rank, plus one if the dispersion or a theta is estimated.
func (r *Regression) Parameters() int {
	if r.family.FixedDispersion() && !r.result.EstimatedTheta {
		return r.Rank()
	}
	return r.Rank() + 1
}

// Deviance returns the deviance: for least squares, the weighted sum of squared residuals.
func (r *Regression) Deviance() float64 { return float64(r.result.Deviance) }

// Dispersion returns Pearson's estimate of the dispersion, or 1 where the
// family fixes it. For least squares it is the residual variance.
func (r *Regression) Dispersion() float64 { return float64(r.result.Dispersion) }

// LogLikelihood returns the log-likelihood.
func (r *Regression) LogLikelihood() float64 { return float64(r.result.LogLikelihood) }

// AIC returns Akaike's information criterion.
func (r *Regression) AIC() float64 { return 2*float64(r.Parameters()) - 2*r.LogLikelihood() }

// BIC returns the Bayesian information criterion.
func (r *Regression) BIC() float64 {
	return math.Log(r.Observations())*float64(r.Parameters()) - 2*r.LogLikelihood()
}

// Converged reports whether the coefficients settled. Under separation they do not.
func (r *Regression) Converged() bool { return r.result.Converged }

// Iterations returns the number of steps that a GLM took, or 0 for least squares.
func (r *Regression) Iterations() int { return r.result.Iterations }

// R2 returns the share of variation that a least squares fit explains, and NaN
// for any other. The variation is of the response less any offset: about its
// mean if the columns span a constant, and otherwise about zero.
func (r *Regression) R2() float64 {
	total, _ := r.nullFit()
	return max(0, 1-r.Deviance()/total)
}

// AdjustedR2 returns R² adjusted for the degrees of freedom.
func (r *Regression) AdjustedR2() float64 {
	if r.ResidualDOF() <= 0 {
		return math.NaN()
	}
	_, nullRank := r.nullFit()
	return 1 - (1-r.R2())*(r.Observations()-float64(nullRank))/r.ResidualDOF()
}

// nullFit returns the residual sum of squares and the rank of the model that
// R² compares with.
func (r *Regression) nullFit() (squares float64, rank int) {
	if !r.IsLeastSquares() {
		return math.NaN(), 0
	}
	var constant []int // its column in the triangle, if the model spans it
	if r.hasIntercept() {
		constant = []int{0}
	} else if r.result.Centered {
		constant = []int{len(r.result.Coef)}
	}
	triangle := r.triangle()
	squares = triangle.Solve(constant).RSS
	switch {
	case squares <= 1e-28*triangle.Solve(nil).RSS: // a constant response, to rounding
		return math.NaN(), len(constant)
	case r.Rank() == len(constant):
		return r.Deviance(), len(constant)
	}
	return squares, len(constant)
}

func (r *Regression) hasIntercept() bool { return term.HasIntercept(r.design.Formula()) }

// triangle returns R of the weighted columns and response. It cannot fail, since
// the solver or the loader has checked it.
func (r *Regression) triangle() *qr.Triangle {
	t, _ := r.result.Factor()
	return t
}

// replay visits the training rows, and fails if data is not those.
func (r *Regression) replay(data frame.Source, visit func(*solve.Batch)) error {
	reader, err := solve.NewReader(r.design, r.family)
	if err != nil {
		return err
	}
	witness := solve.Witness{Result: &r.result, Family: r.family, Link: r.link}
	for columns, err := range modelcols.StreamSparse(r.design, data) {
		if err != nil {
			return err
		}
		b := reader.ReadSparse(columns)
		witness.Add(&b)
		visit(&b)
	}
	return witness.Check()
}

// settled refuses a fit whose likelihood is not at its maximum. Under
// separation it is as near its bound as makes no difference.
func settled(r fitted.Result) bool {
	for _, w := range r.Warnings {
		if w.Kind == diag.NotConverged {
			return false
		}
	}
	return true
}
