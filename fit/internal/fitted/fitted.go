// Package fitted holds the result of a fit, which is also its saved form.
//
// docs/saved-format.md describes that form. A change to it needs a new version
// in package savefile.
package fitted

import (
	"bytes"
	"encoding/json"
	"io"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/file/savefile"
)

// Result is a fit.
type Result struct {
	Estimate
	Regression // empty unless the fit is by OLS or GLM
	Own        // empty if it is
}

// Estimate is what every fit has.
type Estimate struct {
	Coef       []float64      `json:"coef"` // zero where aliased
	Aliases    []Alias        `json:"aliases,omitempty"`
	Root       [][]float64    `json:"root"` // vectors whose outer products sum to the covariance, or nil
	DOF        Number         `json:"dof"`  // of the coefficients' t distribution
	Link       string         `json:"link"`
	CustomLink Probe          `json:"custom_link,omitempty"`
	Warnings   []diag.Warning `json:"warnings,omitempty"`

	ClusterWays int `json:"cluster_ways,omitempty"` // if there are several
}

// Alias is a column with no estimate.
type Alias struct {
	Column  int       `json:"column"`
	Weights []float64 `json:"weights,omitempty"` // of the other columns that sum to it, if known
}

// Own is what only the model of another estimator has.
type Own struct {
	// Names are those of the coefficients. They are nil if they are just the
	// design's columns, and empty if there are none.
	Names        []string        `json:"names,omitzero"`
	FittingRoles []string        `json:"fitting_roles,omitempty"` // the roles that prediction does not read
	Kind         string          `json:"kind,omitempty"`          // of the state
	State        json.RawMessage `json:"state,omitempty"`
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
