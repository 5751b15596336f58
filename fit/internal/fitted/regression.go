package fitted

import (
	"errors"
	"math"

	"github.com/termwise/termwise/fit/internal/qr"
)

// Regression is what a fit by OLS or GLM has beyond its estimate.
type Regression struct {
	Family        string     `json:"family,omitempty"`
	CustomFamily  Probe      `json:"custom_family,omitempty"`
	Covariance    Covariance `json:"covariance,omitempty"`
	Clusters      int        `json:"clusters,omitempty"`
	Observations  float64    `json:"observations,omitempty"`
	Rows          int        `json:"rows,omitempty"`
	Dropped       int        `json:"dropped,omitempty"`
	Digest        string     `json:"digest,omitempty"` // empty if the rows had no order
	Deviance      Number     `json:"deviance,omitempty"`
	Dispersion    Number     `json:"dispersion,omitempty"`
	LogLikelihood Number     `json:"loglik,omitempty"`
	Centered      bool       `json:"centered,omitempty"`
	Iterations    int        `json:"iterations,omitempty"`
	Converged     bool       `json:"converged,omitempty"`
	Triangle      []float64  `json:"triangle,omitempty"` // R of the weighted columns and response

	Parameter      float64 `json:"family_parameter,omitempty"` // a Tweedie's power or a negative binomial's theta
	EstimatedTheta bool    `json:"estimated_theta,omitempty"`
	NullDeviance   *Number `json:"null_deviance,omitempty"` // of a GLM; nil if it is not known

	// The options of a GLM, as they were given, for the smaller models of an ANOVA.
	MaxIterations int       `json:"max_iterations,omitempty"`
	Tolerance     Number    `json:"tolerance,omitempty"`
	Start         []float64 `json:"start,omitempty"`
}

// Covariance names an estimate of the coefficients' covariance.
type Covariance string

// The estimates. A design with a cluster term always has Clustered.
const (
	Classical Covariance = "classical"
	HC0       Covariance = "HC0"
	HC1       Covariance = "HC1"
	HC2       Covariance = "HC2"
	HC3       Covariance = "HC3"
	Clustered Covariance = "clustered"
)

// Factor returns the triangle. Least squares without an intercept has a
// constant after the design's columns.
func (r *Result) Factor() (*qr.Triangle, error) {
	order := int(math.Sqrt(2 * float64(len(r.Triangle))))
	if order != len(r.Coef)+1 && order != len(r.Coef)+2 {
		return nil, errors.New("the triangle has the wrong size")
	}
	return qr.FromData(order-1, r.Triangle)
}

// HasDigest reports whether the fit was to the rows with a digest, as far as is
// known: rows with no order have none.
func (r *Regression) HasDigest(digest string) bool {
	return r.Digest == "" || digest == "" || r.Digest == digest
}
