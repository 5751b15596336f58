package fit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/dist"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/modelcols"
)

// Model is the coefficients of a design. It is immutable, and holds no rows.
type Model struct {
	design  *apply.Design
	result  solve.Result
	link    Link
	predict func(*modelcols.Columns) ([]float64, error) // or nil
}

func newModel(design *apply.Design, result solve.Result, link Link) *Model {
	return &Model{design: design, result: result, link: link}
}

// Design returns the design that the model was fitted with.
func (m *Model) Design() *apply.Design { return m.design }

// Link returns the link between the linear predictor and the mean.
func (m *Model) Link() Link { return m.link }

// Warnings returns what was noticed about the design and the fit.
func (m *Model) Warnings() []diag.Warning { return slices.Clone(m.result.Warnings) }

// Names returns the names of the coefficients.
func (m *Model) Names() []string { return m.design.Predictors().Names() }

// Coef returns the coefficients. That of an aliased column is NaN.
func (m *Model) Coef() []float64 { return m.blankAliased(slices.Clone(m.result.Coef)) }

func (m *Model) blankAliased(values []float64) []float64 {
	for _, alias := range m.result.Aliases {
		values[alias.Column] = math.NaN()
	}
	return values
}

// StdErr returns the standard errors of the coefficients, NaN where there are none.
func (m *Model) StdErr() []float64 {
	if m.result.Root == nil {
		return slices.Repeat([]float64{math.NaN()}, len(m.result.Coef))
	}
	return m.blankAliased(solve.RowNorms(m.result.Root, len(m.result.Coef)))
}

// Cov returns the covariance of the coefficients, NaN where there is none.
func (m *Model) Cov() *mat.SymDense {
	width := len(m.result.Coef)
	if width == 0 {
		return new(mat.SymDense)
	}
	cov := mat.NewSymDense(width, nil)
	if root := m.result.Root; len(root) > 0 {
		cov.SymOuterK(1, mat.NewDense(len(root), width, slices.Concat(root...)).T())
	}
	for i, stdErr := range m.StdErr() {
		for j := 0; math.IsNaN(stdErr) && j < width; j++ {
			cov.SetSym(i, j, math.NaN())
		}
	}
	return cov
}

// CoefTable is a coefficient table.
type CoefTable struct {
	Rows  []Coefficient
	Level float64 // of the intervals
	DOF   float64 // of the t statistics; infinite if they are z statistics
}

// Coefficient is a row of a [CoefTable]. What the model cannot give is NaN.
type Coefficient struct {
	Name             string
	Estimate, StdErr float64
	Statistic        float64 // t or z
	PValue           float64 // two-sided
	Lower, Upper     float64 // the Wald interval
}

// CoefTable returns the coefficient table, with intervals at a level such as 0.95.
// They are NaN unless the level is between 0 and 1.
func (m *Model) CoefTable(level float64) CoefTable {
	t := CoefTable{Level: level, DOF: float64(m.result.DOF)}
	critical := math.NaN()
	if checkLevel(level) == nil {
		critical = dist.Critical(level, t.DOF)
	}
	coef, stdErr := m.Coef(), m.StdErr()
	for j, name := range m.Names() {
		statistic, margin := coef[j]/stdErr[j], critical*stdErr[j]
		t.Rows = append(t.Rows, Coefficient{name, coef[j], stdErr[j], statistic, dist.TTails(statistic, t.DOF), coef[j] - margin, coef[j] + margin})
	}
	return t
}

func checkLevel(level float64) error {
	if !(0 < level && level < 1) {
		return fmt.Errorf("the level of an interval must be between 0 and 1, not %v", level)
	}
	return nil
}

// String lays the table out for a terminal.
func (t CoefTable) String() string {
	statistic, percent := "t", display.Number(100*t.Level)+"%"
	if math.IsInf(t.DOF, 1) {
		statistic = "z"
	}
	rows := [][]string{{"", "Estimate", "Std. error", statistic, "p", "Lower " + percent, "Upper " + percent}}
	for _, c := range t.Rows {
		rows = append(rows, []string{c.Name, number(c.Estimate), number(c.StdErr), format("%.2f", c.Statistic), pValue(c.PValue), number(c.Lower), number(c.Upper)})
	}
	return display.Table(rows, 1)
}

// String gives the coefficient table.
func (m *Model) String() string { return m.CoefTable(0.95).String() }

func number(v float64) string {
	if math.IsNaN(v) {
		return "NA"
	}
	return display.Number(v)
}

func format(verb string, v float64) string {
	if !(math.Abs(v) < 1e6) {
		return number(v)
	}
	return fmt.Sprintf(verb, v)
}

func pValue(p float64) string {
	if p < 1e-300 {
		return "<1e-300"
	}
	return format("%.3g", p)
}
