package absorb

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/termwise/termwise/internal/text/display"
)

// String is [Model.Summary] with 95% intervals.
func (m *Model) String() string { return m.Summary(0.95) }

// Summary lays out the coefficient table, with intervals at the given level, the
// groups that are absorbed, the statistics of the fit, and any first stages.
func (m *Model) Summary(level float64) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n\n", display.Safe(m.method()), display.Safe(m.Describe()))
	if len(m.Coef()) > 0 {
		fmt.Fprintf(&b, "%v\n", m.CoefTable(level))
	}
	b.WriteString(display.Table(slices.Concat(m.countRows(), m.fitRows(), m.testRows()), 2))
	for _, stage := range m.FirstStages(level) {
		rows := [][]string{{"Instruments", stage.F.String()}}
		if m.describeCovariance() != "" {
			rows = append(rows, []string{"With these errors", stage.Wald.String()})
		}
		if len(m.state.Instruments.FirstStages) > 1 {
			rows = append(rows, []string{"Given the other stages", stage.ConditionalF.String()})
		}
		fmt.Fprintf(&b, "\nFirst stage: %s\n\n%v\n%s", display.Safe(stage.Column), stage.Coefficients, display.Table(rows, 2))
	}
	return b.String()
}

// Describe is [fit.Model.Describe], but where the groups' intercepts replace the
// overall one, it does not write a 0 for that.
func (m *Model) Describe() string {
	if !m.state.Structure.HasIntercepts() {
		return m.Model.Describe()
	}
	return strings.Replace(m.Model.Describe(), " ~ 0 + ", " ~ ", 1)
}

func (m *Model) method() string {
	switch {
	case !m.IsLeastSquares():
		return fmt.Sprintf("GLM, %s family, %s link", m.Family().Name(), m.Link().Name())
	case m.state.Instruments != nil:
		return "Two-stage least squares"
	}
	return "Least squares"
}

// countRows describes the rows and the groups.
func (m *Model) countRows() [][]string {
	s := m.state
	notes := fmt.Sprintf("%d dropped for missing values", s.Dropped)
	if s.BoundaryRows > 0 {
		notes += fmt.Sprintf(", %d in groups at a boundary", s.BoundaryRows)
	}
	if s.Singletons > 0 {
		notes += fmt.Sprintf("; singletons: %d", s.Singletons)
	}
	rows := [][]string{{"Observations", fmt.Sprintf("%s (%s)", display.Number(s.Observations), notes)}}
	if len(s.Factors) > 0 {
		var groups []string
		for k, f := range s.Structure.Factors {
			fitted := slices.DeleteFunc(slices.Clone(s.Factors[k].Rows), func(rows int32) bool { return rows == 0 })
			groups = append(groups, fmt.Sprintf("%d of %s", len(fitted), f.Name()))
		}
		rank := fmt.Sprint(s.EffectRank)
		if !s.ExactRank {
			rank = "at most " + rank
		}
		if s.Components > 1 {
			rank += fmt.Sprintf(", in %d connected components", s.Components)
		}
		rows = append(rows, []string{"Groups", strings.Join(groups, ", ")}, []string{"Rank of the effects", rank})
	}
	return append(rows, []string{"Residual dof", display.Number(m.ResidualDOF())})
}

// fitRows says how well the model fits.
func (m *Model) fitRows() (rows [][]string) {
	add := func(name, value string) { rows = append(rows, []string{name, value}) }
	if m.IsLeastSquares() {
		add("Residual std. error", display.NumberOrNA(math.Sqrt(m.Dispersion())))
		add("R²", display.Format("%.4f", m.R2())+" (adjusted "+display.Format("%.4f", m.AdjustedR2())+")")
		if len(m.state.Factors) > 0 {
			add("Within R²", display.Format("%.4f", m.WithinR2()))
		}
	} else {
		add("Deviance", display.Number(m.Deviance()))
		add("Dispersion", display.NumberOrNA(m.Dispersion()))
		if theta := m.Theta(); !math.IsNaN(theta) {
			add("Theta", display.Number(theta))
		}
		add("Iterations", fmt.Sprint(m.Iterations()))
	}
	if !m.Converged() {
		add("Search", "not converged")
	}
	if !math.IsNaN(m.LogLikelihood()) {
		add("Log-likelihood", display.Number(m.LogLikelihood()))
		add("AIC, BIC", display.Number(m.AIC())+", "+display.Number(m.BIC()))
	}
	if covariance := m.describeCovariance(); covariance != "" {
		add("Standard errors", covariance)
	}
	return rows
}

// testRows has the tests of the instruments.
func (m *Model) testRows() (rows [][]string) {
	if test := m.WuHausman(); test.DOF > 0 {
		rows = append(rows, []string{"Wu-Hausman test", test.String()})
	}
	if test := m.Sargan(); test.DOF > 0 {
		rows = append(rows, []string{"Sargan test", test.String()})
	}
	return rows
}

// describeCovariance returns "" for classical errors.
func (m *Model) describeCovariance() string {
	switch s := m.state; {
	case s.ClusterWays > 1:
		return fmt.Sprintf("clustered in %d ways, the smallest of %d clusters", s.ClusterWays, s.Clusters)
	case s.ClusterWays == 1:
		return fmt.Sprintf("clustered, %d clusters", s.Clusters)
	}
	return string(m.state.Robust)
}
