package mixed

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/mixedfit"
	"github.com/termwise/termwise/fit/internal/multilevel"
	"github.com/termwise/termwise/term"
)

// Grouping is the random effects of all the terms that have the same groups.
type Grouping struct {
	Name    string           // as in "g" or "g:h"
	Groups  term.GroupedTerm // the labels of the groups
	Columns []string         // the names of the columns that have an effect for each group

	// Observed lists the groups that have an observation, as rows of Modes. The rows of
	// any other all had a weight or count of zero, and it is predicted as unseen.
	Observed []int

	// StdDev has the standard deviation of each column's effects, and NaN for an aliased column.
	StdDev []float64
	// Correlation is 0 between effects that the formula makes independent, and
	// otherwise NaN where a standard deviation is not positive.
	Correlation *mat.SymDense

	// Modes has a row for each group: its most likely effects, given the data and the
	// estimates. ModeStdDev has the conditional standard deviations of those effects.
	Modes, ModeStdDev *mat.Dense
}

// Label returns the values that make the group in a row of Modes, as in "A:2".
func (g Grouping) Label(row int) string {
	var values []string
	for _, value := range g.Groups.Label(row) {
		values = append(values, value.String())
	}
	return strings.Join(values, ":")
}

// Groupings returns the random effects, in the order of the formula.
func (m *Model) Groupings() []Grouping {
	var groupings []Grouping
	for k, g := range m.state.Structure.Groupings {
		found := m.state.Groupings[k]
		grouping := describe(g, found)
		grouping.Modes = mat.NewDense(g.Groups.Len(), len(g.Columns), slices.Clone(found.Modes))
		grouping.ModeStdDev = mat.NewDense(g.Groups.Len(), len(g.Columns), slices.Clone(found.ModeStdDevs))
		for group := range g.Groups.Len() {
			if !found.IsEmpty(group) {
				grouping.Observed = append(grouping.Observed, group)
			}
		}
		groupings = append(groupings, grouping)
	}
	return groupings
}

// describe returns a grouping without what it has for each group.
func describe(g mixedfit.Grouping, found multilevel.Grouping) Grouping {
	width := len(g.Columns)
	stdDev := slices.Repeat([]float64{math.NaN()}, width)
	for _, j := range found.Kept {
		stdDev[j] = math.Sqrt(found.Covariance[j*width+j])
	}
	correlation := mat.NewSymDense(width, nil)
	for _, b := range g.Blocks {
		for i := b.Start; i < b.End; i++ {
			correlation.SetSym(i, i, 1)
			for j := b.Start; j < i; j++ {
				r := found.Covariance[i*width+j] / stdDev[i] / stdDev[j]
				correlation.SetSym(i, j, max(-1, min(r, 1)))
			}
		}
	}
	return Grouping{
		Name:        g.Name(),
		Groups:      g.Groups,
		Columns:     slices.Clone(g.Columns),
		StdDev:      stdDev,
		Correlation: correlation,
	}
}
