package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/internal/text/display"
)

// report is a fitted model with what was asked about it. J is its form in JSON.
type report[J any] interface {
	// String lays the report out for people.
	String() string
	// forCSV returns the coefficients, and then a table for each other thing.
	forCSV() []*csvTable
	forJSON() J
}

func writeReport[J any](w io.Writer, f format, r report[J]) error {
	switch f {
	case asJSON:
		return writeJSON(w, r.forJSON())
	case asCSV:
		return writeCSV(w, r.forCSV()...)
	}
	_, err := io.WriteString(w, r.String())
	return err
}

// regressionReport is the [report] of least squares or a GLM.
type regressionReport struct {
	model     *fit.Regression
	level     float64
	answers   answers
	inflation []fit.Inflation
}

func (r regressionReport) warnings() []diag.Warning {
	return slices.Concat(r.model.Warnings(), r.answers.warnings())
}

func (r regressionReport) response() string { return r.model.Design().Response().Names()[0] }

func (r regressionReport) String() string {
	text := r.model.Summary(r.level) + r.answers.String()
	if r.inflation != nil {
		rows := [][]string{{"", "Dof", "GVIF", "GVIF^(1/(2·dof))"}}
		for _, v := range r.inflation {
			rows = append(rows, []string{v.Name, fmt.Sprint(v.DOF), display.Number(v.Factor), display.Number(v.Adjusted)})
		}
		text += "\n" + display.Table(rows, 1)
	}
	return text
}

func (r regressionReport) forCSV() []*csvTable {
	tables := []*csvTable{coefficientsForCSV(r.model.CoefTable(r.level))}
	tables = append(tables, r.answers.forCSV()...)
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

// responseReports is the [report] of least squares with several responses.
type responseReports []regressionReport

// warnings gives each warning once, since those about the predictors are common to all.
func (all responseReports) warnings() (warnings []diag.Warning) {
	for _, r := range all {
		for _, w := range r.warnings() {
			if !slices.Contains(warnings, w) {
				warnings = append(warnings, w)
			}
		}
	}
	return warnings
}

func (all responseReports) String() string {
	var texts []string
	for _, r := range all {
		texts = append(texts, r.String())
	}
	return strings.Join(texts, "\n")
}

// forCSV stacks the tables of the responses, under a first column that names them.
func (all responseReports) forCSV() (stacked []*csvTable) {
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
