package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
)

const (
	defaultIterations = 100
	defaultTolerance  = 1e-8
)

// settleOptions checks what a solver is asked to fit, records that in its
// result, and then fills in the defaults.
func (s *Solver) settleOptions() error {
	config := &s.config
	if err := glm.CheckFamily(config.Family); err != nil {
		return err
	}
	start, err := checkStart(config.Start, s.width)
	if err != nil {
		return err
	}
	config.Start = start

	r := &s.state.Result
	r.NameFamily(config.Family)
	r.NameLink(config.Link)
	r.Covariance = config.Covariance
	if !glm.IsLeastSquares(config.Family, config.Link) {
		r.MaxIterations = config.MaxIterations
		r.Tolerance = fitted.Number(config.Tolerance)
		r.Start = config.Start
	}
	config.MaxIterations = cmp.Or(config.MaxIterations, defaultIterations)
	config.Tolerance = cmp.Or(config.Tolerance, defaultTolerance)
	return nil
}

// checkStart returns a copy of any starting values, with 0 in place of NaN.
func checkStart(start []float64, width int) ([]float64, error) {
	if start != nil && len(start) != width {
		return nil, fmt.Errorf("there are %d starting values, but the design has %d columns", len(start), width)
	}
	start = slices.Clone(start)
	for j, v := range start {
		if math.IsInf(v, 0) {
			return nil, errors.New("a starting value is infinite")
		}
		if math.IsNaN(v) {
			start[j] = 0
		}
	}
	return start, nil
}

// Submodel returns the configuration that fits some columns of a fitted GLM
// again, with the options that it was given.
func Submodel(design *apply.Design, family glm.Family, link glm.Link, of *fitted.Result, columns []int) Config {
	return Config{
		Design:        design,
		Family:        family,
		Link:          link,
		Columns:       columns,
		MaxIterations: of.MaxIterations,
		Tolerance:     float64(of.Tolerance),
		Start:         of.Start,
	}
}
