package solve

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/vec"
)

// conclude works out what follows from the final coefficients, given the factor
// of the information, its solution for the kept columns, and Pearson's
// statistic. It returns the phase that is left, or nil.
func (s *Solver) conclude(triangle *qr.Triangle, solution *qr.Solution, pearson float64) phase {
	r := &s.state.Result
	r.Triangle = triangle.Data()
	s.findAliases(solution)
	rank := len(solution.Kept)
	residualDOF := r.Observations - float64(rank)
	if residualDOF <= 0 {
		s.warn(diag.NoResidualDOF, "there are no residual degrees of freedom: %d coefficients fit %v observations", rank, r.Observations)
		residualDOF = math.NaN()
	}
	if s.config.Family.FixedDispersion() {
		r.Dispersion = 1
		r.DOF = fitted.Number(math.Inf(1))
	} else {
		r.Dispersion = fitted.Number(pearson / residualDOF)
		r.DOF = fitted.Number(residualDOF)
		if !glm.IsLeastSquares(s.config.Family, s.config.Link) && s.isExactGLM(solution, pearson) {
			s.warnOfExactFit()
		}
	}

	sigma := math.Sqrt(float64(r.Dispersion))
	robust := r.Covariance != fitted.Classical
	if math.IsNaN(sigma) || robust && math.IsNaN(residualDOF) {
		return nil // there are no standard errors
	}
	root := solution.Root(s.width)
	if robust {
		return sandwiching{Bread: root}
	}
	for _, column := range root {
		vec.Scale(column, sigma)
	}
	r.Root = root
	return nil
}

// findAliases records the aliased columns, and warns of them.
func (s *Solver) findAliases(solution *qr.Solution) {
	r := &s.state.Result
	r.Aliases = Aliases(solution, s.config.Columns, s.width)
	if len(r.Aliases) > 0 {
		r.Warnings = append(r.Warnings, AliasedWarning(r.Aliases, s.config.Design.Predictors().Names()))
	}
}

// AliasedWarning names the aliased columns, given the names of all.
func AliasedWarning(aliases []fitted.Alias, names []string) diag.Warning {
	columns := make([]int, len(aliases))
	for k, alias := range aliases {
		columns[k] = alias.Column
	}
	return diag.Warning{
		Kind:    diag.Aliased,
		Message: "aliased columns, which earlier columns determine, have no estimate: " + listColumns(columns, names),
	}
}

// Aliases returns how the kept columns of a solution determine each of the
// given columns that it left out. The design has width columns.
func Aliases(solution *qr.Solution, columns []int, width int) []fitted.Alias {
	isKept := make([]bool, width)
	for _, j := range solution.Kept {
		isKept[j] = true
	}
	var aliases []fitted.Alias
	for _, j := range columns {
		if isKept[j] {
			continue
		}
		alias := fitted.Alias{Column: j, Weights: make([]float64, width)}
		weights, _ := solution.Explain(j)
		for k, kept := range solution.Kept {
			alias.Weights[kept] = weights[k]
		}
		aliases = append(aliases, alias)
	}
	return aliases
}

// TriangleColumns returns the predictors' columns of R, which have the same
// inner products as the weighted columns of the design.
func TriangleColumns(triangle *qr.Triangle) [][]float64 {
	n, packed := triangle.Predictors(), triangle.Data()
	columns := make([][]float64, n)
	for j := range columns {
		columns[j] = make([]float64, n)
	}
	for i := range n {
		for j := i; j < n; j++ {
			columns[j][i] = packed[j-i]
		}
		packed = packed[n+1-i:]
	}
	return columns
}

func (s *Solver) nameColumns(columns []int) string {
	return listColumns(columns, s.config.Design.Predictors().Names())
}

// listColumns quotes the names of the first few of some columns, and counts the rest.
func listColumns(columns []int, names []string) string {
	const most = 10
	var quoted []string
	for _, j := range columns[:min(len(columns), most)] {
		quoted = append(quoted, strconv.Quote(names[j]))
	}
	if len(columns) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(columns)-most))
	}
	return strings.Join(quoted, ", ")
}
