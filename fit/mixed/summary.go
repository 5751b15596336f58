package mixed

import (
	"fmt"
	"strings"

	"github.com/termwise/termwise/internal/text/display"
)

// String is [Model.Summary] with 95% intervals.
func (m *Model) String() string { return m.Summary(0.95) }

// Summary lays out the coefficient table, with intervals at the given level, the
// random effects, and the statistics of the fit.
func (m *Model) Summary(level float64) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n\n", display.Safe(m.method()), display.Safe(m.Describe()))
	if len(m.Coef()) > 0 {
		fmt.Fprintf(&b, "%v\n", m.CoefTable(level))
	}
	fmt.Fprintf(&b, "%s\n", m.randomTable())

	likelihood := "Log-likelihood"
	if m.IsREML() {
		likelihood = "Restricted log-likelihood"
	}
	rows := [][]string{
		{"Observations", fmt.Sprintf("%s (%d dropped for missing values)", display.Number(m.Observations()), m.Dropped())},
		{likelihood, display.Number(m.LogLikelihood())},
		{"AIC, BIC", display.Number(m.AIC()) + ", " + display.Number(m.BIC())},
	}
	if !m.Converged() {
		rows = append(rows, []string{"Search", "not converged"})
	}
	b.WriteString(display.Table(rows, 2))
	return b.String()
}

func (m *Model) method() string {
	switch {
	case !m.isLinear():
		return fmt.Sprintf("Mixed GLM, %s family, %s link", m.Family().Name(), m.Link().Name())
	case m.IsREML():
		return "Linear mixed model, by REML"
	}
	return "Linear mixed model, by maximum likelihood"
}

// randomTable has a row for each random column, with its correlations to the
// earlier columns of its term.
func (m *Model) randomTable() string {
	header := []string{"Grouping", "Effect", "Groups", "Std. dev."}
	var rows [][]string
	correlated := false
	for k, g := range m.state.Structure.Groupings {
		grouping := describe(g, m.state.Groupings[k])
		for _, b := range g.Blocks {
			for i := b.Start; i < b.End; i++ {
				row := []string{"", g.Columns[i], "", display.NumberOrNA(grouping.StdDev[i])}
				if i == 0 {
					row[0] = grouping.Name
					row[2] = fmt.Sprint(g.Groups.Len() - len(m.state.Groupings[k].Empty))
				}
				for j := b.Start; j < i; j++ {
					row = append(row, display.Format("%.3f", grouping.Correlation.At(i, j)))
					correlated = true
				}
				rows = append(rows, row)
			}
		}
	}
	if correlated {
		header = append(header, "Corr.")
	}
	if m.isLinear() {
		rows = append(rows, []string{"Residual", "", "", display.Number(m.Sigma())})
	}
	return display.Table(append([][]string{header}, rows...), 2)
}
