package solve

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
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
		r.DOF = Number(math.Inf(1))
	} else {
		r.Dispersion = Number(pearson / residualDOF)
		r.DOF = Number(residualDOF)
	}

	sigma := math.Sqrt(float64(r.Dispersion))
	robust := r.Covariance != Classical
	if math.IsNaN(sigma) || robust && math.IsNaN(residualDOF) {
		return nil // there are no standard errors
	}
	root := s.root(solution)
	if robust {
		return sandwiching{Bread: root}
	}
	for _, column := range root {
		vec.Scale(column, sigma)
	}
	r.Root = root
	return nil
}

// triangle returns the result's triangle, which the solver itself has made.
func (s *Solver) triangle() *qr.Triangle {
	t, _ := s.state.Result.Factor()
	return t
}

func (s *Solver) root(solution *qr.Solution) [][]float64 { return Root(solution, s.width) }

// Root returns the columns of R⁻¹, each spread over all the design's columns.
// The sum of their outer products is (XᵀWX)⁻¹.
func Root(solution *qr.Solution, width int) [][]float64 { return solution.Root(width) }

// RowNorms returns the length of each row of a root, without overflow.
func RowNorms(root [][]float64, width int) []float64 {
	norms, row := make([]float64, width), make([]float64, len(root))
	for j := range norms {
		for c, column := range root {
			row[c] = column[j]
		}
		norms[j] = floats.Norm(row, 2)
	}
	return norms
}

// Quadratic sets dst[i] to the squared length of row i of x times a root.
func Quadratic(dst, x []float64, root [][]float64) {
	clear(dst)
	product := make([]float64, len(dst))
	for _, column := range root {
		qr.MulVec(product, x, column)
		for i, v := range product {
			dst[i] += v * v
		}
	}
}

// findAliases records the aliased columns, and warns of them.
func (s *Solver) findAliases(solution *qr.Solution) {
	r := &s.state.Result
	r.Aliases = Aliases(solution, s.config.Columns, s.width)
	if len(r.Aliases) == 0 {
		return
	}
	aliased := make([]int, len(r.Aliases))
	for k, alias := range r.Aliases {
		aliased[k] = alias.Column
	}
	s.warn(diag.Aliased, "aliased columns, which earlier columns determine, have no estimate: %s", s.nameColumns(aliased))
}

// Aliases returns how the kept columns of a solution determine each of the
// given columns that it left out. The design has width columns.
func Aliases(solution *qr.Solution, columns []int, width int) []Alias {
	isKept := make([]bool, width)
	for _, j := range solution.Kept {
		isKept[j] = true
	}
	var aliases []Alias
	for _, j := range columns {
		if isKept[j] {
			continue
		}
		alias := Alias{Column: j, Weights: make([]float64, width)}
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
	const most = 10
	names := s.config.Design.Predictors().Names()
	var quoted []string
	for _, j := range columns[:min(len(columns), most)] {
		quoted = append(quoted, strconv.Quote(names[j]))
	}
	if len(columns) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(columns)-most))
	}
	return strings.Join(quoted, ", ")
}
