package cli

import (
	"fmt"
	"iter"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/internal/text/display"
)

// mixedReport is the [report] of a mixed model.
type mixedReport struct {
	model     *mixed.Model
	level     float64
	answers   answers
	withModes bool
}

// mode is the conditional mode of one effect of one group.
type mode struct {
	grouping, group, effect string
	value, stdDev           float64
}

func (r mixedReport) modes() iter.Seq[mode] {
	return func(yield func(mode) bool) {
		for _, g := range r.model.Groupings() {
			for _, i := range g.Observed {
				for j, effect := range g.Columns {
					if !yield(mode{g.Name, g.Label(i), effect, g.Modes.At(i, j), g.ModeStdDev.At(i, j)}) {
						return
					}
				}
			}
		}
	}
}

func (r mixedReport) String() string {
	text := r.model.Summary(r.level) + r.answers.String()
	if r.withModes {
		rows := [][]string{{"Grouping", "Group", "Effect", "Mode", "Std. dev."}}
		for m := range r.modes() {
			rows = append(rows, []string{m.grouping, m.group, m.effect, display.Number(m.value), display.Number(m.stdDev)})
		}
		text += "\n" + display.Table(rows, 3)
	}
	return text
}

func (r mixedReport) isLinear() bool { return r.model.Family() == nil }

func (r mixedReport) forCSV() []*csvTable {
	fixed := newCSVTable("column", "coef", "stderr", "dof", "statistic", "pvalue", "lower", "upper")
	for _, c := range r.model.CoefTable(r.level).Rows {
		fixed.add(c.Name, c.Estimate, c.StdErr, c.DOF, c.Statistic, c.PValue, c.Lower, c.Upper)
	}
	stdDevs := newCSVTable("grouping", "effect", "sd")
	correlations := newCSVTable("grouping", "effect", "other", "correlation")
	for _, g := range r.model.Groupings() {
		for i, effect := range g.Columns {
			stdDevs.addNamed([]string{g.Name, effect}, g.StdDev[i])
			for j, other := range g.Columns[:i] {
				correlations.addNamed([]string{g.Name, effect, other}, g.Correlation.At(i, j))
			}
		}
	}
	if r.isLinear() {
		stdDevs.addNamed([]string{"Residual", ""}, r.model.Sigma())
	}
	tables := []*csvTable{fixed, stdDevs}
	if len(correlations.records) > 1 {
		tables = append(tables, correlations)
	}
	tables = append(tables, r.answers.forCSV()...)
	if r.withModes {
		modes := newCSVTable("grouping", "group", "effect", "mode", "sd")
		for m := range r.modes() {
			modes.addNamed([]string{m.grouping, m.group, m.effect}, m.value, m.stdDev)
		}
		tables = append(tables, modes)
	}
	return tables
}

type mixedJSON struct {
	Family string `json:"family"`
	Link   string `json:"link"`
	REML   bool   `json:"reml"`
	coefficientsJSON
	DOF []number `json:"dof"`

	Random       map[string]groupingJSON `json:"random"`
	Sigma        number                  `json:"sigma"`
	Observations number                  `json:"nobs"`
	Dropped      int                     `json:"dropped"`
	LogLik       number                  `json:"loglik"`
	AIC          number                  `json:"aic"`
	BIC          number                  `json:"bic"`
	Converged    bool                    `json:"converged"`
	Singular     bool                    `json:"singular"`

	answersJSON
	Modes    []modeJSON     `json:"modes,omitempty"`
	Warnings []diag.Warning `json:"warnings,omitempty"`
}

type groupingJSON struct {
	Groups      int               `json:"groups"`
	Columns     []string          `json:"columns"`
	StdDev      map[string]number `json:"sd"`
	Correlation [][]number        `json:"correlation"` // in the order of the columns
}

type modeJSON struct {
	Grouping string `json:"grouping"`
	Group    string `json:"group"`
	Effect   string `json:"effect"`
	Mode     number `json:"mode"`
	StdDev   number `json:"sd"`
}

func (r mixedReport) forJSON() mixedJSON {
	m := r.model
	table := m.CoefTable(r.level)
	out := mixedJSON{
		Family:           "gaussian",
		Link:             m.Link().Name(),
		REML:             m.IsREML(),
		coefficientsJSON: newCoefficientsJSON(table),
		DOF:              []number{},
		Random:           make(map[string]groupingJSON),
		Sigma:            number(m.Sigma()),
		Observations:     number(m.Observations()),
		Dropped:          m.Dropped(),
		LogLik:           number(m.LogLikelihood()),
		AIC:              number(m.AIC()),
		BIC:              number(m.BIC()),
		Converged:        m.Converged(),
		Singular:         m.IsSingular(),
		answersJSON:      r.answers.forJSON(),
		Warnings:         slices.Concat(m.Warnings(), r.answers.warnings()),
	}
	if !r.isLinear() {
		out.Family = m.Family().Name()
	}
	for _, c := range table.Rows {
		out.DOF = append(out.DOF, number(c.DOF))
	}
	for _, g := range m.Groupings() {
		out.Random[g.Name] = newGroupingJSON(g)
	}
	if r.withModes {
		for m := range r.modes() {
			out.Modes = append(out.Modes, modeJSON{m.grouping, m.group, m.effect, number(m.value), number(m.stdDev)})
		}
	}
	return out
}

func newGroupingJSON(g mixed.Grouping) groupingJSON {
	out := groupingJSON{Groups: len(g.Observed), StdDev: make(map[string]number)}
	for i, name := range g.Columns {
		// A column may be in two terms, but a key must be unique.
		for copies := 2; slices.Contains(out.Columns, name); copies++ {
			name = fmt.Sprintf("%s (%d)", g.Columns[i], copies)
		}
		out.Columns = append(out.Columns, name)
		out.StdDev[name] = number(g.StdDev[i])
		out.Correlation = append(out.Correlation, make([]number, len(g.Columns)))
		for j := range g.Columns {
			out.Correlation[i][j] = number(g.Correlation.At(i, j))
		}
	}
	return out
}
