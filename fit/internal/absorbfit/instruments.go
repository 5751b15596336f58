package absorbfit

import (
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/qr"
)

// Two-stage least squares needs no further pass. The factor R of the variables is
// rotated until its first rows span the exogenous columns, and the next ones what
// the instruments add. A column's projection on all of those is then its top rows,
// and each estimate and test is a small regression on some rows of that matrix.

// instrumented is what two-stage least squares finds beside its coefficients.
type instrumented struct {
	endogenous, instruments []int // those that are not aliased
	firstStages             []equation

	// For each endogenous column, the sum of squares that the instruments explain and
	// that they do not. The conditional ones are of what the other endogenous columns
	// leave of it, as Sanderson and Windmeijer define them.
	explained, conditional []split

	overidentified split // of the residuals
	endogeneity    split // of the residuals of least squares, by those of the first stages
	endogeneityDOF int
}

// split is a sum of squares in two parts.
type split struct{ explained, rest float64 }

func splitAt(x []float64, rows int) split { return split{sumSquares(x[:rows]), sumSquares(x[rows:])} }

// f returns the ratio of the mean squares.
func (s split) f(dof int, restDOF float64) float64 {
	return s.explained / float64(dof) / (s.rest / restDOF)
}

// instrumentMain replaces the least squares fit of r with that in two stages.
// spanning is the exogenous columns and the instruments that are not aliased.
func (p problem) instrumentMain(r *regression, factor dense.Matrix, spanning []int) error {
	regressors := r.main.regressors
	iv := &instrumented{endogenous: among(regressors, p.endogenous), instruments: among(spanning, p.instrument)}
	if len(iv.instruments) < len(iv.endogenous) {
		return p.tooFewInstruments(iv.instruments, iv.endogenous)
	}
	rotated := rotate(factor, spanning)
	projected := rotated.Slice(0, len(spanning), 0, rotated.Cols)

	solution := regressColumns(projected, regressors, p.response())
	unmoved := among(unidentified(solution, regressors, r.left), iv.endogenous)
	if len(unmoved) > 0 || len(solution.Kept) < len(regressors) {
		return blame(p.instrumented, fmt.Errorf("the model is not identified: the instruments explain nothing of %s beyond what the other predictors do",
			p.quoted(unmoved)))
	}
	ordinary := r.main
	r.main = newEquation(rotated, solution, regressors, p.response())
	iv.overidentified = splitAt(r.main.residualIn(rotated), len(spanning))

	for _, d := range iv.endogenous {
		solution := regressColumns(projected, spanning, d)
		if len(solution.Kept) < len(spanning) {
			return blame(p.instrumented, fmt.Errorf("the instruments %s are too nearly collinear", p.quoted(iv.instruments)))
		}
		stage := newEquation(rotated, solution, spanning, d)
		iv.firstStages = append(iv.firstStages, stage)
		j := slices.Index(regressors, d)
		r.main.scored.Set(d, j, 0)
		for k, v := range spanning {
			r.main.scored.Set(v, j, stage.coef[k])
		}

		beyondExogenous := columnOf(rotated, d)[len(spanning)-len(iv.instruments):]
		iv.explained = append(iv.explained, splitAt(beyondExogenous, len(iv.instruments)))
		others := without(regressors, []int{d})
		given := newEquation(rotated, regressColumns(projected, others, d), others, d)
		iv.conditional = append(iv.conditional, splitAt(given.residualIn(rotated), len(spanning)))
	}
	iv.testEndogeneity(rotated, ordinary, len(spanning), r.left)
	r.instrumented = iv
	return nil
}

func (p problem) tooFewInstruments(instruments, endogenous []int) error {
	err := fmt.Errorf("the model is not identified: there are fewer instruments (%d) than endogenous columns (%d: %s)",
		len(instruments), len(endogenous), p.quoted(endogenous))
	if lost := without(p.instrument, instruments); len(lost) > 0 {
		err = fmt.Errorf("%w, since the effects, the exogenous columns or earlier instruments determine %s", err, p.quoted(lost))
	}
	return blame(p.instrumented, err)
}

// unidentified returns the regressors whose projections add only error to the others'.
func unidentified(solution *qr.Solution, regressors []int, lengths []float64) (unmoved []int) {
	const leastShare = 1e-10
	errors := solution.UnitErrors()
	for j, v := range regressors {
		if k := slices.Index(solution.Kept, j); k < 0 || errors[k]*lengths[v]*leastShare > 1 {
			unmoved = append(unmoved, v)
		}
	}
	return unmoved
}

// testEndogeneity finds what the residuals of the first stages add to least squares.
func (iv *instrumented) testEndogeneity(rotated dense.Matrix, ordinary equation, spanning int, lengths []float64) {
	augmented := dense.New(rotated.Rows, rotated.Cols+len(iv.endogenous))
	augmented.Slice(0, rotated.Rows, 0, rotated.Cols).CopyFrom(rotated)
	columns := slices.Clone(ordinary.regressors)
	for k, d := range iv.endogenous {
		if math.Sqrt(iv.explained[k].rest) <= iterationShare*lengths[d] {
			continue // the instruments determine it
		}
		for i := spanning; i < rotated.Rows; i++ {
			augmented.Set(i, rotated.Cols+k, rotated.At(i, d))
		}
		columns = append(columns, rotated.Cols+k)
	}
	solution := regressColumns(augmented, columns, rotated.Cols-1)
	added := solution.Effects[min(len(ordinary.regressors), len(solution.Effects)):]
	iv.endogeneity = split{explained: sumSquares(added), rest: solution.RSS}
	iv.endogeneityDOF = len(added)
}

// rotate returns a matrix with the inner products of factor, in which the given columns lie in the first rows.
func rotate(factor dense.Matrix, first []int) dense.Matrix {
	order := slices.Clone(first)
	for v := range factor.Cols - 1 {
		if !slices.Contains(first, v) {
			order = append(order, v)
		}
	}
	response := factor.Cols - 1
	ordered := triangleOf(factor, order, response).Factor()
	rotated := dense.New(factor.Rows, factor.Cols)
	for j, v := range append(order, response) {
		for i := range rotated.Rows {
			rotated.Set(i, v, ordered.At(i, j))
		}
	}
	return rotated
}

// triangleOf returns the triangle of some columns of m, and a response among them.
func triangleOf(m dense.Matrix, columns []int, response int) *qr.Triangle {
	x := make([]float64, 0, m.Rows*len(columns))
	for i := range m.Rows {
		for _, j := range columns {
			x = append(x, m.At(i, j))
		}
	}
	triangle := qr.New(len(columns))
	triangle.Add(x, columnOf(m, response), nil)
	return triangle
}

// regressColumns fits one column of m on others, which the solution numbers from 0.
func regressColumns(m dense.Matrix, columns []int, response int) *qr.Solution {
	return triangleOf(m, columns, response).Solve(upTo(len(columns)))
}

// weakF is the rule of Staiger and Stock: instruments with a smaller F are weak.
const weakF = 10

// describeInstruments adds the first stages and the tests, given the covariance of each stage.
func (c *conclusion) describeInstruments(iv *instrumented, errors []standardErrors) {
	count := len(iv.instruments)
	if lost := without(c.instrument, iv.instruments); len(lost) > 0 {
		c.warn(diag.Aliased, "aliased instruments, which the effects, the exogenous columns or earlier instruments determine, are not used: %s", c.quoted(lost))
	}
	saved := &Instruments{Count: count}
	for k, stage := range iv.firstStages {
		dof := c.dofOf(stage)
		first := FirstStage{
			Column:       c.variables[iv.endogenous[k]].name,
			Names:        c.names(stage.regressors),
			Coef:         stage.coef,
			StdErr:       errors[k].of(len(stage.coef)),
			DOF:          number(errors[k].dof),
			ResidualDOF:  number(dof),
			F:            number(iv.explained[k].f(count, dof)),
			ConditionalF: number(iv.conditional[k].f(count-len(iv.endogenous)+1, dof)),
			Wald:         number(errors[k].waldOfLast(stage.coef, count)),
		}
		saved.FirstStages = append(saved.FirstStages, first)
		c.warnIfWeak(first)
	}
	residuals := iv.overidentified
	saved.Sargan = number(c.state.Observations * residuals.explained / (residuals.explained + residuals.rest))
	saved.WuHausmanDOF = iv.endogeneityDOF
	saved.WuHausman = number(iv.endogeneity.f(iv.endogeneityDOF, c.residualDOF-float64(iv.endogeneityDOF)))
	c.state.Instruments = saved
}

func (c *conclusion) warnIfWeak(stage FirstStage) {
	for _, statistic := range []struct {
		name  string
		value number
	}{{"F", stage.F}, {"F with robust errors", stage.Wald}, {"F given the other endogenous columns", stage.ConditionalF}} {
		if statistic.value < weakF {
			c.warn(diag.WeakInstruments, "the instruments are weak for %q: their first-stage %s is %.3g, below %d, so the estimates are biased and their intervals too short",
				stage.Column, statistic.name, float64(statistic.value), weakF)
			return
		}
	}
}
