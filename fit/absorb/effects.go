package absorb

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/term"
)

// Effects is the estimated fixed effects.
//
// Only some of their sums are determined: adding to every worker what is taken from
// every firm changes no fitted value. So they are normalized. The first grouping with
// intercepts has the overall level. In each later one, the intercept is zero for the
// first group of each connected component that it makes with that first grouping.
type Effects struct {
	Groupings []Grouping // in the order of the formula

	// Components counts the sets of groups that no row connects to another set.
	// Effects in different components cannot be compared.
	Components int
	// References counts the intercepts that the normalization sets to zero.
	References int
	// Arbitrary counts the ways in which the effects can still change with no change in
	// the fit. They arise with slopes, or with three groupings such as age, period and
	// cohort. If it is not zero, the values are one solution of many.
	Arbitrary int
}

// Grouping is the effects of all the terms that have the same groups.
type Grouping struct {
	Name    string           // as in "g" or "g:h"
	Groups  term.GroupedTerm // the number of groups, and their labels
	Columns []string         // "Intercept" if there is one, and then the names of the slopes

	// Values has a row for each group. The intercept of a group that was dropped
	// at a boundary is infinite. Any other effect of a group with no rows is NaN.
	Values *mat.Dense

	Rows       []int // the number of fitted rows in each group
	Components []int // the component of each group, counted from 0, or -1 if it has no rows
}

// Label returns the values that make the group in a row of Values, as in "A:2".
func (g Grouping) Label(row int) string {
	var values []string
	for _, value := range g.Groups.Label(row) {
		values = append(values, value.String())
	}
	return strings.Join(values, ":")
}

// Effects returns the estimated fixed effects.
func (m *Model) Effects() Effects {
	s := m.state
	e := Effects{Components: s.Components, References: s.References, Arbitrary: -s.EffectRank - s.References}
	for k, f := range s.Structure.Factors {
		found := s.Factors[k]
		g := Grouping{
			Name:    f.Name(),
			Groups:  f.Groups,
			Columns: slices.Clone(f.Slopes),
			Values:  mat.NewDense(f.Groups.Len(), f.Width(), slices.Clone(found.Values)),
		}
		if f.Intercept {
			g.Columns = slices.Insert(g.Columns, 0, "Intercept")
		}
		for group, rows := range found.Rows {
			g.Rows = append(g.Rows, int(rows))
			g.Components = append(g.Components, int(found.Components[group]))
			if rows > 0 {
				e.Arbitrary += f.Width()
				continue
			}
			g.Values.SetRow(group, slices.Repeat([]float64{math.NaN()}, f.Width()))
			if len(found.Boundary) > 0 && found.Boundary[group] != 0 {
				g.Values.Set(group, 0, math.Inf(int(found.Boundary[group])))
			}
		}
		e.Groupings = append(e.Groupings, g)
	}
	return e
}
