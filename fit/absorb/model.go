package absorb

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/absorbfit"
	"github.com/termwise/termwise/fit/internal/glm"
)

// Model is a fit with fixed effects or instruments. It is immutable, and holds no rows.
//
// The embedded model has the coefficients that are not absorbed, the endogenous
// columns' among them. [fit.Model.WaldANOVA] tests each term.
//
// A prediction includes the effects of the row's groups, and needs no instruments.
// A group that the model has not seen is an error, or NaN with [fit.UnseenAsMissing].
// A row that the data does not determine, such as one whose groups are in different
// components, gets a warning. The effects have no covariance, so a model that has
// any gives no intervals for its predictions.
type Model struct {
	*fit.Model
	state *absorbfit.State
}

// Kind is what [fit.SavedKind] calls a saved model of this package.
const Kind = absorbfit.Kind

// wrap returns the result of a fit or a load as this package's model.
func wrap(m *fit.Model, err error) (*Model, error) {
	if err != nil {
		return nil, err
	}
	state, ok := m.State().(*absorbfit.State)
	if !ok {
		return nil, errors.New("the model has no fixed effects or instruments; load it with fit.LoadModel")
	}
	return &Model{Model: m, state: state}, nil
}

// Load reads a saved model. It fails as [fit.LoadModel] does.
func Load(r io.Reader, opts ...fit.LoadOption) (*Model, error) {
	return wrap(fit.LoadModel(r, append(slices.Clip(opts), fit.OwnState(new(absorbfit.State)))...))
}

// UnmarshalJSON is [Load] with no options.
func (m *Model) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil // as package json asks
	}
	loaded, err := Load(bytes.NewReader(data))
	if err == nil {
		*m = *loaded
	}
	return err
}

// IsLeastSquares reports whether the fit is by least squares, in one stage or two.
func (m *Model) IsLeastSquares() bool { return glm.IsLeastSquares(m.Family(), m.Link()) }

// Converged reports whether the coefficients and the effects settled. If not, there is a warning.
func (m *Model) Converged() bool { return m.state.Converged }

// Iterations returns the number of steps that a GLM took, or 0 for least squares.
func (m *Model) Iterations() int { return m.state.Iterations }

// Observations returns the number of fitted rows whose weight is not zero, each times
// its count.
func (m *Model) Observations() float64 { return m.state.Observations }

// Dropped returns the number of rows that were left out for a missing value.
func (m *Model) Dropped() int { return m.state.Dropped }

// BoundaryRows returns the number of rows that a GLM left out, because all the
// responses of one of their groups are at a boundary. They are not observations.
func (m *Model) BoundaryRows() int { return m.state.BoundaryRows }

// Singletons returns the number of fitted rows that are alone in one of their groups.
// They are observations, though an intercept of their own fits them exactly.
func (m *Model) Singletons() int { return m.state.Singletons }

// EffectRank returns the rank of the dummies and slopes that the effects stand for.
// If it is not exact, it is an upper bound, and the model has a warning.
func (m *Model) EffectRank() (rank int, exact bool) { return m.state.EffectRank, m.state.ExactRank }

// Rank returns the number of columns that are not aliased, plus the rank of the effects.
func (m *Model) Rank() int { return len(slices.DeleteFunc(m.Coef(), math.IsNaN)) + m.state.EffectRank }

// ResidualDOF returns the observations less the rank.
func (m *Model) ResidualDOF() float64 { return m.Observations() - float64(m.Rank()) }

// Parameters returns the rank, plus one if the dispersion or theta is estimated.
func (m *Model) Parameters() int {
	if m.Family().FixedDispersion() && !m.state.EstimatedTheta {
		return m.Rank()
	}
	return m.Rank() + 1
}

// Deviance returns the deviance: for least squares, the weighted sum of squared residuals.
func (m *Model) Deviance() float64 { return float64(m.state.Deviance) }

// NullDeviance returns the deviance of the fitted rows with only the offset, and
// with one intercept if the model or its groups have any.
func (m *Model) NullDeviance() float64 { return float64(m.state.NullDeviance) }

// Dispersion returns Pearson's estimate of the dispersion, or 1 where the family
// fixes it. For least squares it is the residual variance.
func (m *Model) Dispersion() float64 { return float64(m.state.Dispersion) }

// Theta returns the theta of a [fit.NegativeBinomial] fit, whether it was given or
// estimated, and NaN for any other family.
func (m *Model) Theta() float64 {
	switch family := m.Family().(type) {
	case fit.NegativeBinomial:
		return family.Theta
	case *fit.NegativeBinomial:
		return family.Theta
	}
	return math.NaN()
}

// LogLikelihood returns the log-likelihood. Two-stage least squares has none, so it is NaN.
func (m *Model) LogLikelihood() float64 { return float64(m.state.LogLikelihood) }

// AIC returns Akaike's information criterion.
func (m *Model) AIC() float64 { return 2*float64(m.Parameters()) - 2*m.LogLikelihood() }

// BIC returns the Bayesian information criterion.
func (m *Model) BIC() float64 {
	return math.Log(m.Observations())*float64(m.Parameters()) - 2*m.LogLikelihood()
}

// R2 returns the share of variation that a least squares fit explains, with its
// effects, and NaN for a GLM. With instruments it can be negative.
func (m *Model) R2() float64 {
	if !m.IsLeastSquares() || m.NullDeviance() == 0 {
		return math.NaN()
	}
	return 1 - m.Deviance()/m.NullDeviance()
}

// AdjustedR2 returns R² adjusted for the degrees of freedom.
func (m *Model) AdjustedR2() float64 {
	if m.ResidualDOF() <= 0 {
		return math.NaN()
	}
	total := m.Observations()
	if m.state.Centered {
		total--
	}
	return 1 - (1-m.R2())*total/m.ResidualDOF()
}

// WithinR2 returns R² after the effects are removed: the share of the remaining
// variation that the columns explain. It is NaN for a GLM, and without effects.
func (m *Model) WithinR2() float64 { return float64(m.state.WithinR2) }
