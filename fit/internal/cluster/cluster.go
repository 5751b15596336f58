// Package cluster estimates a covariance that is clustered in one way or several.
//
// One way gives the sandwich B·M·B, whose meat M is the cross-product of the
// clusters' sums of scores. Several ways follow Cameron, Gelbach and Miller:
// add the sandwich of each way, subtract that of each pair's combinations, add
// that of each triple's, and so on. The whole is multiplied by
//
//	G/(G-1) · (n-1)/(n-p)
//
// where G is the number of clusters of the way that has fewest. The sum need not
// be positive semi-definite. Its negative eigenvalues are then set to zero.
package cluster

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/covariance"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
)

// Estimate is a clustered covariance.
type Estimate struct {
	Root     [][]float64 // vectors whose outer products sum to it
	Clusters int         // G; a t test has G-1 degrees of freedom
	Warnings []diag.Warning
}

// Estimate returns the covariance of a fit to n observations that counts p
// parameters. bread is a root of (XᵀWX)⁻¹, with a vector for each coefficient
// that is not aliased.
func (s *Sums) Estimate(bread [][]float64, n, p float64) (Estimate, error) {
	e := Estimate{Clusters: math.MaxInt}
	everyWay := uint(1)<<len(s.Ways) - 1
	var total dense.Matrix
	if len(s.Ways) > 1 {
		total = dense.New(s.Width, s.Width)
	}
	for ways := uint(1); ways <= everyWay; ways++ {
		scores := s.margin(ways)
		e.Clusters = min(e.Clusters, len(scores.Keys)) // combinations are never fewer
		if e.Clusters < 2 {
			return e, errors.New("clustered standard errors need at least 2 clusters")
		}
		e.Root = covariance.Sandwich(bread, scores.meat(), s.Width)
		if len(s.Ways) > 1 {
			sign := float64(bits.OnesCount(ways)%2*2 - 1)
			vec.AddScaled(total.Data, sign, covariance.Matrix(e.Root, s.Width).Data)
		}
	}
	if len(s.Ways) > 1 {
		if err := e.setRoot(total); err != nil {
			return e, err
		}
	}
	clusters := float64(e.Clusters)
	for _, vector := range e.Root {
		vec.Scale(vector, math.Sqrt(clusters/(clusters-1)*(n-1)/(n-p)))
	}
	if !covariance.IsFinite(e.Root) {
		return e, errOverflow
	}
	if e.Clusters <= len(bread) {
		e.warnOfFew(len(bread), len(s.Ways))
	}
	return e, nil
}

var errOverflow = errors.New("the values are too large for clustered standard errors; rescale them")

// setRoot takes the sum over several ways, and repairs it if it is no covariance.
func (e *Estimate) setRoot(total dense.Matrix) error {
	var ok bool
	if e.Root, ok = covariance.Root(total); ok {
		return nil
	}
	if e.Root, ok = covariance.Repair(total); !ok {
		return errOverflow
	}
	e.Warnings = append(e.Warnings, diag.Warning{
		Kind: diag.Repaired,
		Message: "the multi-way clustered covariance is not positive semi-definite, so it was repaired by setting its negative eigenvalues to zero; " +
			"the standard errors then depend on the columns' units",
	})
	return nil
}

func (e *Estimate) warnOfFew(coefficients, ways int) {
	message := "there are only %d clusters for %d coefficients, so the covariance is singular and standard errors may be far too small"
	if ways > 1 {
		message = "one way of clustering has only %d clusters for %d coefficients, so standard errors may be far too small"
	}
	e.Warnings = append(e.Warnings, diag.Warning{Kind: diag.FewClusters, Message: fmt.Sprintf(message, e.Clusters, coefficients)})
}
