package cli

import (
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
)

// coefficientsJSON is a coefficient table, as a list for each of its columns.
type coefficientsJSON struct {
	Columns   []string `json:"columns"`
	Coef      []number `json:"coef"`
	StdErr    []number `json:"stderr"`
	Statistic []number `json:"statistic"`
	PValue    []number `json:"pvalue"`
	Lower     []number `json:"lower"`
	Upper     []number `json:"upper"`
}

func newCoefficientsJSON(table fit.CoefTable) coefficientsJSON {
	list := func(field func(fit.Coefficient) float64) []number {
		values := make([]number, len(table.Rows))
		for j, row := range table.Rows {
			values[j] = number(field(row))
		}
		return values
	}
	names := make([]string, len(table.Rows))
	for j, row := range table.Rows {
		names[j] = row.Name
	}
	return coefficientsJSON{
		Columns:   names,
		Coef:      list(func(c fit.Coefficient) float64 { return c.Estimate }),
		StdErr:    list(func(c fit.Coefficient) float64 { return c.StdErr }),
		Statistic: list(func(c fit.Coefficient) float64 { return c.Statistic }),
		PValue:    list(func(c fit.Coefficient) float64 { return c.PValue }),
		Lower:     list(func(c fit.Coefficient) float64 { return c.Lower }),
		Upper:     list(func(c fit.Coefficient) float64 { return c.Upper }),
	}
}

type fitJSON struct {
	Family string `json:"family"`
	Link   string `json:"link"`
	coefficientsJSON

	Observations number  `json:"nobs"`
	Dropped      int     `json:"dropped"`
	ResidualDOF  number  `json:"dof_residual"`
	Deviance     number  `json:"deviance"`
	NullDeviance number  `json:"null_deviance"`
	Theta        *number `json:"theta,omitempty"`
	Power        *number `json:"power,omitempty"`
	Dispersion   number  `json:"dispersion"`
	LogLik       number  `json:"loglik"`
	AIC          number  `json:"aic"`
	BIC          number  `json:"bic"`
	R2           *number `json:"r2,omitempty"`
	AdjustedR2   *number `json:"adj_r2,omitempty"`
	Converged    bool    `json:"converged"`

	Overall *testJSON `json:"overall,omitempty"`
	answersJSON
	VIF      map[string]number `json:"vif,omitempty"`
	Warnings []diag.Warning    `json:"warnings,omitempty"`
}

type testJSON struct {
	DOF            int     `json:"dof"`
	DenominatorDOF number  `json:"dof_denominator"`
	SumSq          *number `json:"sum_sq,omitempty"`
	F              number  `json:"f"`
	PValue         number  `json:"pvalue"`
}

// asF returns the statistic of an F test, or that of a chi-squared test over its degrees of freedom.
func asF(t fit.Test) float64 {
	if math.IsInf(t.DenominatorDOF, 1) {
		return t.Statistic / float64(t.DOF)
	}
	return t.Statistic
}

func newTestJSON(t fit.Test) *testJSON {
	return &testJSON{DOF: t.DOF, DenominatorDOF: number(t.DenominatorDOF), F: number(asF(t)), PValue: number(t.PValue)}
}

// regression is what fits with and without fixed effects have in common.
type regression interface {
	Family() fit.Family
	Link() fit.Link
	CoefTable(level float64) fit.CoefTable
	Warnings() []diag.Warning
	IsLeastSquares() bool
	Converged() bool
	Dropped() int
	Observations() float64
	ResidualDOF() float64
	Deviance() float64
	NullDeviance() float64
	Dispersion() float64
	LogLikelihood() float64
	AIC() float64
	BIC() float64
	R2() float64
	AdjustedR2() float64
}

func newFitJSON(m regression, level float64, tests answers) fitJSON {
	out := fitJSON{
		Family:           m.Family().Name(),
		Link:             m.Link().Name(),
		coefficientsJSON: newCoefficientsJSON(m.CoefTable(level)),
		Observations:     number(m.Observations()),
		Dropped:          m.Dropped(),
		ResidualDOF:      number(m.ResidualDOF()),
		Deviance:         number(m.Deviance()),
		NullDeviance:     number(m.NullDeviance()),
		Dispersion:       number(m.Dispersion()),
		LogLik:           number(m.LogLikelihood()),
		AIC:              number(m.AIC()),
		BIC:              number(m.BIC()),
		Converged:        m.Converged(),
		answersJSON:      tests.forJSON(),
		Warnings:         slices.Concat(m.Warnings(), tests.warnings()),
		VIF:              make(map[string]number),
	}
	switch family := m.Family().(type) {
	case fit.NegativeBinomial:
		out.Theta = new(number(family.Theta))
	case fit.Tweedie:
		out.Power = new(number(family.Power))
	}
	if m.IsLeastSquares() {
		out.R2 = new(number(m.R2()))
		out.AdjustedR2 = new(number(m.AdjustedR2()))
	}
	return out
}

func (r regressionReport) forJSON() fitJSON {
	m := r.model
	out := newFitJSON(m, r.level, r.answers)
	if m.IsLeastSquares() {
		if overall, err := m.OverallTest(); err == nil {
			out.Overall = newTestJSON(overall)
		}
	}
	for _, v := range r.inflation {
		out.VIF[v.Name] = number(v.Factor)
	}
	return out
}

// responsesJSON is the fits of several responses.
type responsesJSON struct {
	Responses []responseJSON `json:"responses"`
}

type responseJSON struct {
	Response string `json:"response"`
	fitJSON
}

func (all responseReports) forJSON() (out responsesJSON) {
	for _, r := range all {
		out.Responses = append(out.Responses, responseJSON{Response: r.response(), fitJSON: r.forJSON()})
	}
	return out
}
