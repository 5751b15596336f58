package mixed

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/mixedfit"
)

// Model is a fitted mixed model. It is immutable, and holds no rows.
//
// The embedded model has the fixed effects. Their tests have Satterthwaite's
// degrees of freedom in a linear model, and are z and χ² tests in the others.
// [fit.Model.WaldANOVA] tests each term.
//
// A prediction includes the conditional modes of the row's groups. A group that
// the model has not seen gets the population's value, with a warning.
// [fit.Model.Population] predicts without random effects, and with intervals.
type Model struct {
	*fit.Model
	state *mixedfit.State
}

// Kind is what [fit.SavedKind] calls a saved mixed model.
const Kind = mixedfit.Kind

// wrap returns the result of a fit or a load as a mixed model.
func wrap(m *fit.Model, err error) (*Model, error) {
	if err != nil {
		return nil, err
	}
	state, ok := m.State().(*mixedfit.State)
	if !ok {
		return nil, errors.New("the model is not a mixed model; load it with fit.LoadModel")
	}
	return &Model{Model: m, state: state}, nil
}

// Load reads a saved mixed model. It fails as [fit.LoadModel] does.
func Load(r io.Reader, opts ...fit.LoadOption) (*Model, error) {
	return wrap(fit.LoadModel(r, append(slices.Clip(opts), fit.OwnState(new(mixedfit.State)))...))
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

// IsREML reports whether the fit maximized the restricted likelihood.
func (m *Model) IsREML() bool { return m.state.REML }

// Converged reports whether the search found a maximum. If not, there is a warning.
func (m *Model) Converged() bool { return m.state.Converged }

// IsSingular reports whether a variance is zero, a correlation is ±1, or the
// covariance of a term's effects is otherwise short of full rank.
func (m *Model) IsSingular() bool {
	for _, g := range m.state.Groupings {
		if !slices.Equal(g.Ranks, g.Widths) {
			return true
		}
	}
	return false
}

// Sigma returns the residual standard deviation, of a row of weight 1. It is 1
// for a generalized model.
func (m *Model) Sigma() float64 { return m.state.Sigma }

// Observations returns the number of fitted rows whose weight is not zero, each times
// its count.
func (m *Model) Observations() float64 { return m.state.Observations }

// Dropped returns the number of rows that were left out for a missing value.
func (m *Model) Dropped() int { return m.state.Dropped }

// LogLikelihood returns the log-likelihood at the estimates. It is the restricted one
// for REML, and Laplace's approximation for a generalized model.
func (m *Model) LogLikelihood() float64 { return m.state.LogLikelihood }

// Parameters counts the coefficients that are not aliased, the variances and
// covariances of the random effects, and a linear model's residual variance.
func (m *Model) Parameters() int {
	count := len(slices.DeleteFunc(m.Coef(), math.IsNaN))
	for _, g := range m.state.Groupings {
		for _, width := range g.Widths {
			count += width * (width + 1) / 2
		}
	}
	if m.isLinear() {
		count++
	}
	return count
}

// AIC returns Akaike's information criterion. Those of REML fits can be compared only
// if the fixed effects are the same.
func (m *Model) AIC() float64 { return 2*float64(m.Parameters()) - 2*m.LogLikelihood() }

// BIC returns the Bayesian information criterion, with the same caveat as AIC.
func (m *Model) BIC() float64 {
	return math.Log(m.Observations())*float64(m.Parameters()) - 2*m.LogLikelihood()
}

func (m *Model) isLinear() bool { return m.state.Satterthwaite != nil }
