package solve

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/internal/file/savefile"
)

// Result is a fit. With Saved it is the saved format of a model, which
// docs/saved-format.md describes; a change needs a new version in package savefile.
type Result struct {
	Coef       []float64      `json:"coef"` // zero where aliased
	Aliases    []Alias        `json:"aliases,omitempty"`
	Root       [][]float64    `json:"root"` // vectors whose outer products sum to the covariance, or nil
	DOF        Number         `json:"dof"`  // of the coefficients' t distribution
	Link       string         `json:"link"`
	CustomLink Probe          `json:"custom_link,omitempty"`
	Warnings   []diag.Warning `json:"warnings,omitempty"`

	// The rest is empty for a user's estimator.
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

	fitted.Own
}

type (
	Alias  = fitted.Alias
	Number = fitted.Number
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

// triangle is Factor for a result that the solver has vouched for.
func (r *Result) triangle() *qr.Triangle {
	t, _ := r.Factor()
	return t
}

// Saved is the content of a saved model.
type Saved struct {
	Design json.RawMessage `json:"design"` // a whole saved design
	Fit    Result          `json:"fit"`
}

// Save writes a model.
func Save(w io.Writer, design *apply.Design, r Result) error {
	var b bytes.Buffer
	if err := design.Save(&b); err != nil {
		return err
	}
	return savefile.Write(w, savefile.Model, Saved{b.Bytes(), r})
}
