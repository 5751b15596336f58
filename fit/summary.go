package fit

import (
	"fmt"
	"math"
	"strings"

	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/term"
)

// String is [Regression.Summary] with 95% intervals.
func (r *Regression) String() string { return r.Summary(0.95) }

// Summary lays out the coefficient table, with intervals at the given level,
// and the statistics of the fit.
func (r *Regression) Summary(level float64) string {
	var b strings.Builder
	if r.IsLeastSquares() {
		b.WriteString("Least squares")
	} else {
		fmt.Fprintf(&b, "GLM, %s family, %s link", display.Safe(r.family.Name()), display.Safe(r.link.Name()))
	}
	fmt.Fprintf(&b, ": %s\n\n%v\n", display.Safe(r.Describe()), r.CoefTable(level))
	rows := [][]string{
		{"Observations", fmt.Sprintf("%s (%d dropped for missing values)", display.NumberOrNA(r.Observations()), r.Dropped())},
		{"Residual dof", display.NumberOrNA(r.ResidualDOF())},
	}
	if r.IsLeastSquares() {
		rows = append(rows, []string{"Residual std. error", display.NumberOrNA(math.Sqrt(r.Dispersion()))},
			[]string{"R²", display.Format("%.4f", r.R2()) + " (adjusted " + display.Format("%.4f", r.AdjustedR2()) + ")"})
		if test, err := r.OverallTest(); err == nil {
			rows = append(rows, []string{"Overall test", test.String()})
		}
	} else {
		iterations := fmt.Sprint(r.Iterations())
		if !r.Converged() {
			iterations += " (not converged)"
		}
		rows = append(rows,
			[]string{"Deviance", display.NumberOrNA(r.Deviance())},
			[]string{"Null deviance", display.NumberOrNA(r.NullDeviance())},
			[]string{"Dispersion", display.NumberOrNA(r.Dispersion())},
		)
		rows = append(rows, r.parameterRows()...)
		rows = append(rows, []string{"Iterations", iterations})
	}
	rows = append(rows, []string{"Log-likelihood", display.NumberOrNA(r.LogLikelihood())}, []string{"AIC, BIC", display.NumberOrNA(r.AIC()) + ", " + display.NumberOrNA(r.BIC())})
	if r.result.Covariance != fitted.Classical {
		rows = append(rows, []string{"Standard errors", r.describeCovariance()})
	}
	return b.String() + display.Table(rows, 2)
}

func (r *Regression) describeCovariance() string {
	switch {
	case r.result.ClusterWays > 0:
		return fmt.Sprintf("clustered in %d ways, the smallest of %d clusters", r.result.ClusterWays, r.result.Clusters)
	case r.result.Covariance == fitted.Clustered:
		return fmt.Sprintf("clustered, %d clusters", r.result.Clusters)
	}
	return display.Safe(string(r.result.Covariance))
}

// Describe gives the formula as it was coded, with its weights and other
// non-matrix terms. It is for people: the text need not parse.
func (m *Model) Describe() string {
	var terms []string
	if !term.HasIntercept(m.design.Formula()) {
		terms = append(terms, "0")
	}
	if columns := m.design.Predictors().String(); columns != "" {
		terms = append(terms, columns)
	}
	for _, a := range m.design.Auxiliary() {
		if a.Role() != CompleteRole {
			terms = append(terms, term.Name(a))
		}
	}
	// The name of a response's column says which of two levels is modelled.
	response := m.design.Response().Names()
	if names := m.design.Response().TermNames(); len(names) != len(response) || len(classesOf(m.design)) > 2 {
		response = names
	}
	for i, name := range response {
		// An argument of cbind has no I(...) around it.
		if len(response) > 1 && isBareSum(name) {
			response[i] = "(" + name + ")"
		}
	}
	return strings.Join(response, " + ") + " ~ " + strings.Join(terms, " + ")
}

// isBareSum reports whether a name has a + or a - between spaces, outside all brackets.
func isBareSum(name string) bool {
	depth := 0
	for i, letter := range name {
		switch {
		case letter == '(' || letter == '[':
			depth++
		case letter == ')' || letter == ']':
			depth--
		case depth == 0 && (strings.HasPrefix(name[i:], " + ") || strings.HasPrefix(name[i:], " - ")):
			return true
		}
	}
	return false
}
