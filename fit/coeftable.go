package fit

import (
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dist"
	"github.com/termwise/termwise/internal/text/display"
)

// CoefTable is a coefficient table.
type CoefTable struct {
	Rows  []Coefficient
	Level float64 // of the intervals

	// DOF is that of the t statistics. It is infinite if they are z statistics,
	// and NaN if each row has its own.
	DOF float64
}

// Coefficient is a row of a [CoefTable]. What the model cannot give is NaN.
type Coefficient struct {
	Name             string
	Estimate, StdErr float64
	Statistic        float64 // t or z
	PValue           float64 // two-sided
	Lower, Upper     float64 // the Wald interval
	DOF              float64 // of the statistic
}

// CoefTable returns the coefficient table, with intervals at a level such as 0.95.
// They are NaN unless the level is between 0 and 1. An exact fit has no tests.
func (m *Model) CoefTable(level float64) CoefTable {
	t := CoefTable{Level: level, DOF: float64(m.result.DOF)}
	approximator, dofVaries := m.state.(DOFApproximator)
	if dofVaries {
		t.DOF = math.NaN()
	}
	critical := dist.Critical(level, t.DOF)
	coef, stdErr, exact := m.Coef(), m.StdErr(), m.isExact()
	for j, name := range m.Names() {
		row := Coefficient{Name: name, Estimate: coef[j], StdErr: stdErr[j], Statistic: coef[j] / stdErr[j], DOF: t.DOF}
		if dofVaries && !math.IsNaN(coef[j]) {
			unit := make([]float64, len(coef))
			unit[j] = 1
			row.DOF = approximator.DOF(unit)
			critical = dist.Critical(level, row.DOF)
		}
		if exact {
			row.Statistic = math.NaN()
		}
		row.PValue = dist.TTails(row.Statistic, row.DOF)
		row.Lower = row.Estimate - critical*row.StdErr
		row.Upper = row.Estimate + critical*row.StdErr
		t.Rows = append(t.Rows, row)
	}
	isZ := func(c Coefficient) bool { return math.IsInf(c.DOF, 1) }
	isT := func(c Coefficient) bool { return c.DOF < math.Inf(1) }
	if slices.ContainsFunc(t.Rows, isZ) && !slices.ContainsFunc(t.Rows, isT) {
		t.DOF = math.Inf(1)
	}
	return t
}

// String lays the table out for a terminal.
func (t CoefTable) String() string {
	statistic := "t"
	if math.IsInf(t.DOF, 1) {
		statistic = "z"
	}
	percent := display.Number(100*t.Level) + "%"
	rows := [][]string{{"", "Estimate", "Std. error", statistic, "p", "Lower " + percent, "Upper " + percent}}
	for _, c := range t.Rows {
		rows = append(rows, []string{
			c.Name, display.NumberOrNA(c.Estimate), display.NumberOrNA(c.StdErr),
			display.Format("%.2f", c.Statistic), display.PValue(c.PValue), display.NumberOrNA(c.Lower), display.NumberOrNA(c.Upper),
		})
	}
	if math.IsNaN(t.DOF) && slices.ContainsFunc(t.Rows, func(c Coefficient) bool { return !math.IsNaN(c.DOF) }) {
		const afterStdErr = 3
		rows[0] = slices.Insert(rows[0], afterStdErr, "Dof")
		for j, c := range t.Rows {
			rows[j+1] = slices.Insert(rows[j+1], afterStdErr, display.Format("%.1f", c.DOF))
		}
	}
	return display.Table(rows, 1)
}
