package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/fit/internal/dist"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/solve"
)

// Test is the result of an F test or, if DenominatorDOF is infinite, of a
// chi-squared test.
type Test struct {
	Statistic      float64 // F or χ²
	DOF            int
	DenominatorDOF float64
	PValue         float64
}

// newTest takes F, which is χ² over its degrees of freedom.
func newTest(f float64, dof int, denominator float64) Test {
	if dof == 0 {
		f = math.NaN()
	}
	t := Test{f, dof, denominator, dist.FTail(f, float64(dof), denominator)}
	if t.isChiSquare() {
		t.Statistic *= float64(dof)
	}
	return t
}

func (t Test) isChiSquare() bool { return math.IsInf(t.DenominatorDOF, 1) }

// String gives the statistic and its p-value.
func (t Test) String() string {
	switch {
	case t.DOF == 0:
		return "no test"
	case t.isChiSquare():
		return fmt.Sprintf("χ²(%d) = %s, p %s", t.DOF, number(t.Statistic), pValue(t.PValue))
	}
	return fmt.Sprintf("F(%d, %s) = %s, p %s", t.DOF, number(t.DenominatorDOF), number(t.Statistic), pValue(t.PValue))
}

// Wald tests linear constraints on the coefficients, with the model's
// covariance. They must be independent, and involve no aliased column.
func (m *Model) Wald(c *constraint.Linear) (Test, error) {
	if c == nil || !slices.Equal(c.Names(), m.Names()) {
		return Test{}, errors.New("the constraints are not on this model's coefficients; make them from its Names")
	}
	a, gaps := c.Matrix(), c.Constants()
	if len(gaps) > len(m.result.Coef) {
		return Test{}, errUntestable
	}
	rows := make([][]float64, len(gaps))
	for i := range rows {
		rows[i] = a.RawRowView(i)
		gaps[i] -= floats.Dot(rows[i], m.result.Coef)
		for _, alias := range m.result.Aliases {
			if rows[i][alias.Column] != 0 {
				return Test{}, fmt.Errorf("%q is aliased, so it has no coefficient to test", m.Names()[alias.Column])
			}
		}
	}
	return m.wald(gaps, func(dst, root []float64) {
		for i, row := range rows {
			dst[i] = floats.Dot(row, root)
		}
	})
}

var errUntestable = errors.New("the constraints are not independent, or are more than the covariance can test")

// wald tests gaps from zero. project maps a vector of coefficients to one of gaps.
func (m *Model) wald(gaps []float64, project func(dst, coef []float64)) (Test, error) {
	if m.result.Root == nil {
		return Test{}, errors.New("the model has no covariance to test with")
	}
	// The gaps' covariance is the cross-product of the projected root.
	q := len(gaps)
	projected, all := make([]float64, len(m.result.Root)*q), make([]int, q)
	for c, root := range m.result.Root {
		project(projected[c*q:(c+1)*q], root)
	}
	for i := range all {
		all[i] = i
	}
	triangle := qr.New(q)
	triangle.Add(projected, make([]float64, len(m.result.Root)), nil)
	solution := triangle.Solve(all)
	if len(solution.Kept) < q || m.result.Covariance == solve.Clustered && q >= m.result.Clusters {
		return Test{}, errUntestable
	}
	var statistic [1]float64
	solve.Quadratic(statistic[:], gaps, solve.Root(solution, q))
	return newTest(statistic[0]/float64(q), q, float64(m.result.DOF)), nil
}

// OverallTest tests all the coefficients but the intercept. For least squares with
// classical errors it compares with the model of [Regression.R2]; otherwise it
// is a Wald test.
func (r *Regression) OverallTest() (Test, error) {
	total, rank := r.nullFit()
	var tested []int
	for j, c := range r.Coef() {
		if !math.IsNaN(c) && (j > 0 || !r.hasIntercept()) {
			tested = append(tested, j)
		}
	}
	switch dof := r.Rank() - rank; {
	case dof == 0 || len(tested) == 0:
		return Test{}, errors.New("the model has no coefficient beyond a constant")
	case r.IsLeastSquares() && r.result.Covariance == solve.Classical:
		return newTest(max(0, total-r.Deviance())/float64(dof)/r.Dispersion(), dof, r.ResidualDOF()), nil
	case rank > 0 && !r.hasIntercept():
		return Test{}, errors.New("with robust errors, the overall test needs the constant as an intercept")
	}
	project := func(dst, coef []float64) {
		for i, j := range tested {
			dst[i] = coef[j]
		}
	}
	gaps := make([]float64, len(tested))
	project(gaps, r.result.Coef)
	return r.wald(gaps, project)
}
