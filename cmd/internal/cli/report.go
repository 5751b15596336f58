package cli

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/internal/text/display"
)

// report is a fitted model with what was asked about it.
type report struct {
	model      *fit.Regression
	level      float64
	anova      *fit.ANOVA
	hypothesis string
	test       *fit.Test
	inflation  []fit.Inflation
}

// warnings returns those of the fit and of what was asked about it.
func (r report) warnings() []diag.Warning {
	warnings := r.model.Warnings()
	if r.anova != nil {
		warnings = append(warnings, r.anova.Warnings...)
	}
	if r.test != nil && r.test.Warning.Kind != "" {
		warnings = append(warnings, r.test.Warning)
	}
	return warnings
}

func (r report) response() string { return r.model.Design().Response().Names()[0] }

// reports has a report for each response of a formula. Most have one.
type reports []report

// warnings gives each warning once, since those about the predictors are common to all.
func (all reports) warnings() (warnings []diag.Warning) {
	for _, r := range all {
		for _, w := range r.warnings() {
			if !slices.Contains(warnings, w) {
				warnings = append(warnings, w)
			}
		}
	}
	return warnings
}

func (all reports) write(w io.Writer, f format) error {
	switch {
	case f == asJSON && len(all) == 1:
		return writeJSON(w, all[0].forJSON())
	case f == asJSON:
		return writeJSON(w, all.forJSON())
	case f == asCSV && len(all) == 1:
		return writeCSV(w, all[0].forCSV()...)
	case f == asCSV:
		return writeCSV(w, all.forCSV()...)
	}
	var texts []string
	for _, r := range all {
		texts = append(texts, r.String())
	}
	_, err := io.WriteString(w, strings.Join(texts, "\n"))
	return err
}

// forCSV stacks the tables of the responses, under a first column that names them.
func (all reports) forCSV() (stacked []*csvTable) {
	for _, r := range all {
		for k, table := range r.forCSV() {
			if k == len(stacked) {
				stacked = append(stacked, newCSVTable(slices.Concat([]string{"response"}, table.records[0])...))
			}
			stacked[k].addRowsOf(r.response(), table)
		}
	}
	return stacked
}

// String lays the report out for people.
func (r report) String() string {
	text := r.model.Summary(r.level)
	if r.anova != nil {
		text += "\n" + r.anova.String()
	}
	if r.test != nil {
		text += fmt.Sprintf("\nTest of %s: %v\n", display.Safe(r.hypothesis), r.test)
	}
	if r.inflation != nil {
		rows := [][]string{{"", "Dof", "GVIF", "GVIF^(1/(2·dof))"}}
		for _, v := range r.inflation {
			rows = append(rows, []string{v.Name, fmt.Sprint(v.DOF), display.Number(v.Factor), display.Number(v.Adjusted)})
		}
		text += "\n" + display.Table(rows, 1)
	}
	return text
}

// forCSV returns the coefficients, and then a table for each thing that was asked.
func (r report) forCSV() []*csvTable {
	tables := []*csvTable{coefficientsForCSV(r.model.CoefTable(r.level))}
	if r.anova != nil {
		table := newCSVTable("term", "dof", "sum_sq", "f", "pvalue")
		for _, t := range r.anova.Terms {
			table.add(t.Name, float64(t.DOF), t.SumSq, asF(t.Test), t.PValue)
		}
		table.add("Residual", r.anova.ResidualDOF, r.anova.ResidualSumSq, math.NaN(), math.NaN())
		tables = append(tables, table)
	}
	if r.test != nil {
		table := newCSVTable("test", "dof", "f", "pvalue")
		table.add(r.hypothesis, float64(r.test.DOF), asF(*r.test), r.test.PValue)
		tables = append(tables, table)
	}
	if len(r.inflation) > 0 {
		table := newCSVTable("term", "dof", "gvif", "adjusted")
		for _, v := range r.inflation {
			table.add(v.Name, float64(v.DOF), v.Factor, v.Adjusted)
		}
		tables = append(tables, table)
	}
	return tables
}

func coefficientsForCSV(coefficients fit.CoefTable) *csvTable {
	table := newCSVTable("column", "coef", "stderr", "statistic", "pvalue", "lower", "upper")
	for _, c := range coefficients.Rows {
		table.add(c.Name, c.Estimate, c.StdErr, c.Statistic, c.PValue, c.Lower, c.Upper)
	}
	return table
}
