package main

import (
	"errors"
	"fmt"
	"io"
	"math"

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

func (r report) write(w io.Writer, format string) error {
	switch format {
	case "json":
		return writeJSON(w, r.forJSON())
	case "csv":
		return r.writeCSV(w)
	}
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
	_, err := io.WriteString(w, text)
	return err
}

// writeCSV writes the coefficients, and each further table after an empty line.
func (r report) writeCSV(w io.Writer) error {
	var coefficients, terms, inflation []namedRow
	for _, c := range r.model.CoefTable(r.level).Rows {
		coefficients = append(coefficients, namedRow{c.Name, []float64{c.Estimate, c.StdErr, c.Statistic, c.PValue, c.Lower, c.Upper}})
	}
	err := writeCSV(w, []string{"column", "coef", "stderr", "statistic", "pvalue", "lower", "upper"}, coefficients)
	further := func(header []string, rows []namedRow) {
		_, gap := io.WriteString(w, "\n")
		err = errors.Join(err, gap, writeCSV(w, header, rows))
	}
	if r.anova != nil {
		for _, t := range r.anova.Terms {
			terms = append(terms, namedRow{t.Name, []float64{float64(t.DOF), t.SumSq, asF(t.Test), t.PValue}})
		}
		residual := namedRow{"Residual", []float64{r.anova.ResidualDOF, r.anova.ResidualSumSq, math.NaN(), math.NaN()}}
		further([]string{"term", "dof", "sum_sq", "f", "pvalue"}, append(terms, residual))
	}
	if t := r.test; t != nil {
		further([]string{"test", "dof", "f", "pvalue"}, []namedRow{{r.hypothesis, []float64{float64(t.DOF), asF(*t), t.PValue}}})
	}
	for _, v := range r.inflation {
		inflation = append(inflation, namedRow{v.Name, []float64{float64(v.DOF), v.Factor, v.Adjusted}})
	}
	if inflation != nil {
		further([]string{"term", "dof", "gvif", "adjusted"}, inflation)
	}
	return err
}

type fitJSON struct {
	Family    string   `json:"family"`
	Link      string   `json:"link"`
	Columns   []string `json:"columns"`
	Coef      []number `json:"coef"`
	StdErr    []number `json:"stderr"`
	Statistic []number `json:"statistic"`
	PValue    []number `json:"pvalue"`
	Lower     []number `json:"lower"`
	Upper     []number `json:"upper"`

	Observations number  `json:"nobs"`
	Dropped      int     `json:"dropped"`
	ResidualDOF  number  `json:"dof_residual"`
	Deviance     number  `json:"deviance"`
	Dispersion   number  `json:"dispersion"`
	LogLik       number  `json:"loglik"`
	AIC          number  `json:"aic"`
	BIC          number  `json:"bic"`
	R2           *number `json:"r2,omitempty"`
	AdjustedR2   *number `json:"adj_r2,omitempty"`
	Converged    bool    `json:"converged"`

	Overall  *testJSON           `json:"overall,omitempty"`
	ANOVA    map[string]testJSON `json:"anova,omitzero"`
	Test     *testJSON           `json:"test,omitempty"`
	VIF      map[string]number   `json:"vif,omitempty"`
	Warnings []diag.Warning      `json:"warnings,omitempty"`
}

type testJSON struct {
	DOF    int     `json:"dof"`
	SumSq  *number `json:"sum_sq,omitempty"`
	F      number  `json:"f"`
	PValue number  `json:"pvalue"`
}

// asF returns the statistic of an F test, or that of a chi-squared test over its degrees of freedom.
func asF(t fit.Test) float64 {
	if math.IsInf(t.DenominatorDOF, 1) {
		return t.Statistic / float64(t.DOF)
	}
	return t.Statistic
}

func newTestJSON(t fit.Test) *testJSON {
	return &testJSON{DOF: t.DOF, F: number(asF(t)), PValue: number(t.PValue)}
}

func (r report) forJSON() fitJSON {
	m, rows := r.model, r.model.CoefTable(r.level).Rows
	list := func(of func(fit.Coefficient) float64) []number {
		values := make([]number, len(rows))
		for j, row := range rows {
			values[j] = number(of(row))
		}
		return values
	}
	out := fitJSON{
		Family: m.Family().Name(), Link: m.Link().Name(), Columns: append([]string{}, m.Names()...),
		Coef:      list(func(c fit.Coefficient) float64 { return c.Estimate }),
		StdErr:    list(func(c fit.Coefficient) float64 { return c.StdErr }),
		Statistic: list(func(c fit.Coefficient) float64 { return c.Statistic }),
		PValue:    list(func(c fit.Coefficient) float64 { return c.PValue }),
		Lower:     list(func(c fit.Coefficient) float64 { return c.Lower }),
		Upper:     list(func(c fit.Coefficient) float64 { return c.Upper }),

		Observations: number(m.Observations()), Dropped: m.Dropped(), ResidualDOF: number(m.ResidualDOF()),
		Deviance: number(m.Deviance()), Dispersion: number(m.Dispersion()), LogLik: number(m.LogLikelihood()),
		AIC: number(m.AIC()), BIC: number(m.BIC()), Converged: m.Converged(), Warnings: m.Warnings(),
		VIF: make(map[string]number),
	}
	if m.IsLeastSquares() {
		out.R2, out.AdjustedR2 = new(number(m.R2())), new(number(m.AdjustedR2()))
		if overall, err := m.OverallTest(); err == nil {
			out.Overall = newTestJSON(overall)
		}
	}
	if r.anova != nil {
		out.ANOVA = make(map[string]testJSON)
		for _, t := range r.anova.Terms {
			out.ANOVA[t.Name] = testJSON{t.DOF, new(number(t.SumSq)), number(asF(t.Test)), number(t.PValue)}
		}
	}
	if r.test != nil {
		out.Test = newTestJSON(*r.test)
	}
	for _, v := range r.inflation {
		out.VIF[v.Name] = number(v.Factor)
	}
	return out
}
