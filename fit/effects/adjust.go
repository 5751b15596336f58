package effects

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dist"
)

// Adjustment is a way to allow for making several tests, so that the chance of any
// false finding among them is at most the stated one.
type Adjustment string

// The adjustments.
const (
	// Tukey uses the studentized range, and is only for [Pairs].
	Tukey Adjustment = "tukey"
	// Holm is the step-down form of [Bonferroni]. Its intervals are Bonferroni's.
	Holm Adjustment = "holm"
	// Bonferroni multiplies each p-value by the number of tests.
	Bonferroni Adjustment = "bonferroni"
	// NoAdjustment leaves each p-value and interval as that of a single test.
	NoAdjustment Adjustment = "none"
)

// apply gives p-values and intervals to the rows of one family, which compares so many means.
func (a Adjustment) apply(rows []Row, level float64, means int) {
	var tested []*Row
	for i := range rows {
		if !math.IsNaN(rows[i].Estimate) {
			tested = append(tested, &rows[i])
		}
	}
	tests := float64(len(tested))
	dof, critical := math.NaN(), math.NaN()
	for _, row := range tested {
		if row.DOF != dof {
			dof = row.DOF
			critical = a.critical(level, dof, tests, means)
		}
		row.Lower = row.Estimate - critical*row.StdErr
		row.Upper = row.Estimate + critical*row.StdErr
		row.PValue = dist.TTails(row.Statistic, dof)
		switch a {
		case Tukey:
			row.PValue = dist.RangeTail(math.Sqrt2*math.Abs(row.Statistic), means, dof)
		case Bonferroni:
			row.PValue = min(1, tests*row.PValue)
		}
	}
	if a == Holm {
		stepDown(tested)
	}
}

// critical returns the half-width of an interval, in standard errors.
func (a Adjustment) critical(level, dof, tests float64, means int) float64 {
	switch a {
	case Tukey:
		return dist.RangeCritical(level, means, dof) / math.Sqrt2
	case Holm, Bonferroni:
		return dist.Critical(1-(1-level)/tests, dof)
	}
	return dist.Critical(level, dof)
}

// stepDown multiplies each p-value by the number that are no smaller, and keeps their order.
func stepDown(rows []*Row) {
	rows = slices.DeleteFunc(rows, func(row *Row) bool { return math.IsNaN(row.PValue) })
	slices.SortStableFunc(rows, func(a, b *Row) int { return cmp.Compare(a.PValue, b.PValue) })
	highest := 0.0
	for i, row := range rows {
		highest = max(highest, min(1, float64(len(rows)-i)*row.PValue))
		row.PValue = highest
	}
}

// notes says how a family of contrasts between so many means is adjusted.
func (a Adjustment) notes(contrasts, means int) []string {
	switch {
	case contrasts == 1 || a == NoAdjustment:
		return nil
	case a == Tukey:
		return []string{fmt.Sprintf("P-values and intervals are Tukey's, for %d means.", means)}
	case a == Holm:
		return []string{"P-values are Holm's, and intervals Bonferroni's."}
	}
	return []string{"P-values and intervals are Bonferroni's."}
}
