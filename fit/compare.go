package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/modelcols"
)

// Comparison tests each of a sequence of nested models against the one before.
type Comparison struct{ Models []ComparedModel }

// ComparedModel is a row of a [Comparison]. The first row's tests are NaN.
type ComparedModel struct {
	Parameters              int
	Deviance, LogLikelihood float64

	// LikelihoodRatio is the chi-squared test of twice the gain in log-likelihood.
	LikelihoodRatio Test

	// F is the F test of the fall in deviance, with the dispersion of the
	// largest model. If that is fixed, it is the likelihood-ratio test again.
	F Test
}

// CompareOption adjusts a comparison.
type CompareOption func(*compareSettings)

type compareSettings struct{ Tolerance float64 } // package mixed reads it too

// LikelihoodTolerance sets how far a larger model's log-likelihood may fall
// short of a smaller's, beyond rounding, before that is an error. The default is 0.
func LikelihoodTolerance(shortfall float64) CompareOption {
	return func(s *compareSettings) { s.Tolerance = shortfall }
}

// Compare runs likelihood-ratio and F tests on models that go from smaller to
// larger, or from larger to smaller.
//
// The models must have one family and link, and classical errors. They must
// have been fitted to the same rows of data, which [CompleteIn] can see to.
// Each must span the columns of its smaller neighbour. That is checked on the
// numbers, so y ~ x is nested in y ~ bs(x, df=4).
func Compare(models []*Regression, data frame.Source, opts ...CompareOption) (*Comparison, error) {
	var s compareSettings
	options.Apply(&s, opts)
	if len(models) < 2 || slices.Contains(models, nil) {
		return nil, errors.New("a comparison needs at least two models")
	}
	if slices.ContainsFunc(models, (*Regression).isEmpty) {
		return nil, errEmptyModel
	}
	growing := models[0].Rank() <= models[1].Rank()
	largest := models[0]
	if growing {
		largest = models[len(models)-1]
	}
	c := new(Comparison)
	for i, m := range models {
		if !settled(m.result) {
			return nil, fmt.Errorf("model %d did not converge", i+1)
		}
		if m.result.Covariance != fitted.Classical {
			return nil, fmt.Errorf("model %d has robust errors, which these tests would ignore; use a Wald test", i+1)
		}
		if err := m.replay(data, func(*solve.Batch) {}); err != nil {
			return nil, fmt.Errorf("model %d: %w", i+1, err)
		}
		none := newTest(0, 0, math.NaN())
		row := ComparedModel{Parameters: m.Parameters(), Deviance: m.Deviance(), LogLikelihood: m.LogLikelihood(), LikelihoodRatio: none, F: none}
		if i > 0 {
			small, large := models[i-1], m
			if !growing {
				small, large = large, small
			}
			if err := row.test(data, s.Tolerance, small, large, largest); err != nil {
				return nil, fmt.Errorf("models %d and %d: %w", i, i+1, err)
			}
		}
		c.Models = append(c.Models, row)
	}
	return c, nil
}

func (row *ComparedModel) test(data frame.Source, tolerance float64, small, large, largest *Regression) error {
	dof := large.Rank() - small.Rank()
	switch {
	case !small.hasFamilyOf(large),
		small.link.Name() != large.link.Name() || !small.result.CustomLink.Matches(large.result.CustomLink):
		return errors.New("they are not nested: their families or links differ")
	case !small.result.HasDigest(large.result.Digest) || small.Observations() != large.Observations():
		return fmt.Errorf("they were not fitted to the same rows, response and weights (they have %v and %v observations); if missing values are the cause, leave those rows out of all the models",
			small.Observations(), large.Observations())
	case dof == 0:
		return fmt.Errorf("they are not strictly nested: each has %d columns that are not aliased", small.Rank())
	case dof < 0:
		return errors.New("they are not strictly nested: the models must all grow or all shrink")
	}
	if err := checkNested(data, small, large); err != nil {
		return err
	}
	gain := large.LogLikelihood() - small.LogLikelihood()
	rounding := 1e-8 * (1 + math.Abs(small.LogLikelihood()))
	if gain < -tolerance-rounding && !large.isExact() {
		return fmt.Errorf("the larger has a log-likelihood lower by %v, which is beyond the tolerance for nested models", -gain)
	}
	row.LikelihoodRatio = large.newTest(2*max(gain, 0)/float64(dof), dof, math.Inf(1))
	denominator := largest.ResidualDOF()
	if largest.family.FixedDispersion() {
		denominator = math.Inf(1)
	}
	row.F = largest.newTest(max(0, small.Deviance()-large.Deviance())/float64(dof)/largest.Dispersion(), dof, denominator)
	if large.result.EstimatedTheta { // deviances at different thetas cannot be compared
		row.F = row.LikelihoodRatio
	}
	return nil
}

// checkNested factors the columns of both models side by side, with the
// difference of their offsets. All beyond the larger model's must be aliased.
func checkNested(data frame.Source, small, large *Regression) error {
	reader, err := solve.NewReader(large.design, large.family)
	if err != nil {
		return err
	}
	own := len(large.result.Coef)
	width := own + len(small.result.Coef) + 1
	triangle := qr.New(width)
	for parts, err := range modelcols.StreamAll([]*apply.Design{large.design, small.design}, data) {
		if err != nil {
			return err
		}
		b := reader.Read(parts[0])
		smallOffset := parts[1].Offset()
		x := make([]float64, 0, len(b.Y)*width)
		for i := range b.Y {
			if b.Weight(i)*b.Count(i) == 0 { // not an observation, and perhaps infinite
				x = append(x, make([]float64, width)...)
				continue
			}
			x = append(x, parts[0].Predictors.RawRowView(i)...)
			x = append(x, parts[1].Predictors.RawRowView(i)...)
			x = append(x, offsetGap(b.Offset, smallOffset, i))
		}
		triangle.Add(x, make([]float64, len(b.Y)), nil)
	}
	kept := triangle.Solve(upTo(width)).Kept
	switch at := slices.IndexFunc(kept, func(j int) bool { return j >= own }); {
	case at < 0:
		return nil
	case kept[at] == width-1:
		return errors.New("they are not nested: their offsets differ")
	default:
		return fmt.Errorf("they are not nested: the larger does not span the column %q", small.Names()[kept[at]-own])
	}
}

// offsetGap returns the difference of two offsets in row i, or 0 if that is
// only rounding. A nil offset is all zeros.
func offsetGap(a, b []float64, i int) float64 {
	var first, second float64
	if a != nil {
		first = a[i]
	}
	if b != nil {
		second = b[i]
	}
	if gap := first - second; math.Abs(gap) > 1e-12*math.Abs(first) {
		return gap
	}
	return 0
}

// String lays the comparison out for a terminal.
func (c *Comparison) String() string {
	rows := [][]string{{"Model", "Parameters", "Deviance", "Log-likelihood", "χ²", "p"}}
	withF := len(c.Models) > 1 && !c.Models[1].F.isChiSquare()
	if withF {
		rows[0] = append(rows[0], "F", "p")
	}
	for i, m := range c.Models {
		row := []string{fmt.Sprint(i + 1), fmt.Sprint(m.Parameters), display.NumberOrNA(m.Deviance), display.NumberOrNA(m.LogLikelihood)}
		if i > 0 {
			row = append(row, display.NumberOrNA(m.LikelihoodRatio.Statistic), display.PValue(m.LikelihoodRatio.PValue))
		}
		if i > 0 && withF {
			row = append(row, display.NumberOrNA(m.F.Statistic), display.PValue(m.F.PValue))
		}
		rows = append(rows, row)
	}
	return display.Table(rows, 1)
}
