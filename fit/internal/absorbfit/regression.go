package absorbfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/fit/internal/within"
)

// regression is the fit of what the effects leave of the variables.
type regression struct {
	lengths []float64 // of each variable and the response
	left    []float64 // the same, less the effects

	main          equation
	aliases       []fitted.Alias // of the other regressors, numbered as variables
	spansConstant bool
	iterated      bool          // whether the effects come from iterations
	instrumented  *instrumented // nil unless an endogenous column is kept
}

// equation is a fitted linear equation between variables.
type equation struct {
	regressors []int
	coef       []float64
	bread      [][]float64 // a root of the covariance of coef, if the residual variance is 1
	residual   []float64   // the weight of each variable, and of the response, in the residual
	rss        float64

	// scored has a column for each regressor: the weights of the variables in what
	// the residual is orthogonal to. For two-stage least squares that is the
	// regressor's first stage, and otherwise the regressor itself.
	scored dense.Matrix
}

// equations returns the main equation, and then any first stages.
func (r *regression) equations() []equation {
	if r.instrumented == nil {
		return []equation{r.main}
	}
	return slices.Concat([]equation{r.main}, r.instrumented.firstStages)
}

// A variable is aliased if what earlier ones leave of it could be error. That is
// rounding in its whole length, and with several factors the error of their iterations.
const (
	roundingShare  = 1e-12 // of its whole length, as in package qr
	iterationShare = 1e-7  // of what the effects leave
)

// regress fits the variables, given their whole lengths and the triangle of what the effects leave.
func (p problem) regress(triangle *qr.Triangle, lengths []float64) (*regression, error) {
	factor := triangle.Factor()
	r := &regression{lengths: lengths, left: columnLengths(factor), iterated: len(p.Factors) > 1}
	for v, length := range lengths {
		const smallest = 1e-140
		if length < smallest && max(length, r.left[v]) > 0 {
			return nil, errScale
		}
	}
	choose := p.chooser(factor, r)
	kept := choose(p.regressors())
	solution := triangle.Solve(kept)
	r.main = newEquation(factor, solution, solution.Kept, p.response())
	r.aliases = solve.Aliases(solution, p.regressors(), p.response())
	for _, alias := range r.aliases {
		noise := roundingShare*lengths[alias.Column] + iterationShare*r.left[alias.Column]
		for v, weight := range alias.Weights {
			if math.Abs(weight)*r.left[v] <= noise {
				alias.Weights[v] = 0
			}
		}
	}
	r.spansConstant = p.constant < 0 || !slices.Contains(choose(append(kept, p.constant)), p.constant)

	if len(among(r.main.regressors, p.endogenous)) == 0 {
		return r, nil
	}
	return r, p.instrumentMain(r, factor, choose(slices.Concat(p.exogenous, p.instrument)))
}

// chooser returns a function that leaves out the aliased ones of some variables.
//
// Package qr measures what is left of a column against the lengths of the columns
// involved. So a first column is put in for the effects, along which each variable
// has the length that its error is a rounding of.
func (p problem) chooser(factor dense.Matrix, r *regression) func(variables []int) []int {
	triangle := qr.New(1 + p.response())
	triangle.SetColumn(0, []float64{1})
	for v := range p.response() {
		column := make([]float64, v+2)
		if len(p.Factors) > 0 {
			column[0] = r.lengths[v]
		}
		if r.iterated {
			column[0] += iterationShare / roundingShare * r.left[v]
		}
		for i := range v + 1 {
			column[1+i] = factor.At(i, v)
		}
		triangle.SetColumn(1+v, column)
	}
	return func(variables []int) (kept []int) {
		columns := []int{0}
		for _, v := range variables {
			columns = append(columns, 1+v)
		}
		for _, column := range triangle.Solve(columns).Kept[1:] {
			kept = append(kept, column-1)
		}
		return kept
	}
}

// newEquation returns the equation of a solution, whose kept columns are the regressors.
// The columns of factor have the inner products of the variables.
func newEquation(factor dense.Matrix, solution *qr.Solution, regressors []int, response int) equation {
	width := len(regressors)
	e := equation{
		regressors: regressors,
		coef:       solution.Coef,
		residual:   make([]float64, factor.Cols),
		scored:     dense.New(factor.Cols-1, width),
	}
	inverse := dense.Matrix{Rows: width, Cols: width, Stride: width, Data: solution.InverseR()}
	e.residual[response] = 1
	for j, v := range regressors {
		e.bread = append(e.bread, columnOf(inverse, j))
		e.residual[v] = -e.coef[j]
		e.scored.Set(v, j, 1)
	}
	e.rss = sumSquares(e.residualIn(factor))
	return e
}

// residualIn returns the residual as a combination of the columns of m.
func (e equation) residualIn(m dense.Matrix) []float64 {
	residual := make([]float64, m.Rows)
	dense.MulVec(residual, m, e.residual)
	return residual
}

// effectsOf returns the effects of the equation, given those of each variable times -1.
func (e equation) effectsOf(negated within.Table, count int) []float64 {
	effects := make([]float64, count)
	for v, weight := range e.residual {
		negated.AddVectorTo(effects, -weight, v)
	}
	return effects
}

// isAbsorbed reports whether the effects leave only rounding of a variable or the response.
func (r *regression) isAbsorbed(v int) bool { return r.left[v] <= roundingShare*r.lengths[v] }

// isExact reports whether the residuals are only rounding and the error of the iterations.
func (r *regression) isExact() bool {
	const ofWhole, ofLeft = 1e-14, 1e-9
	noise := 0.0
	for v, weight := range r.main.residual {
		noise += math.Abs(weight) * ofWhole * r.lengths[v]
		if r.iterated {
			noise += math.Abs(weight) * ofLeft * r.left[v]
		}
	}
	return math.Sqrt(r.main.rss) <= noise
}

func columnOf(m dense.Matrix, j int) []float64 {
	column := make([]float64, m.Rows)
	for i := range column {
		column[i] = m.At(i, j)
	}
	return column
}

func columnLengths(m dense.Matrix) []float64 {
	lengths := make([]float64, m.Cols)
	for j := range lengths {
		lengths[j] = floats.Norm(columnOf(m, j), 2)
	}
	return lengths
}

func sumSquares(x []float64) float64 { return floats.Dot(x, x) }

// among returns those of some variables that are in a list.
func among(variables, list []int) []int {
	return slices.DeleteFunc(slices.Clone(variables), func(v int) bool { return !slices.Contains(list, v) })
}

// without returns those of some variables that are not in a list.
func without(variables, list []int) []int {
	return slices.DeleteFunc(slices.Clone(variables), func(v int) bool { return slices.Contains(list, v) })
}
