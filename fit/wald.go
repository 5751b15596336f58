package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/dist"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/vec"
	"github.com/termwise/termwise/internal/text/display"
)

// Test is the result of an F test or, if DenominatorDOF is infinite, of a
// chi-squared test. The statistic and the p-value of an exact fit are NaN.
type Test struct {
	Statistic      float64 // F or χ²
	DOF            int
	DenominatorDOF float64
	PValue         float64

	// Warning is zero unless the hypothesis is not estimable.
	Warning diag.Warning `json:",omitzero"`
}

// newTest takes F, which is χ² over its degrees of freedom.
func newTest(f float64, dof int, denominator float64) Test {
	if dof == 0 {
		f = math.NaN()
	}
	t := Test{Statistic: f, DOF: dof, DenominatorDOF: denominator, PValue: dist.FTail(f, float64(dof), denominator)}
	if t.isChiSquare() {
		t.Statistic *= float64(dof)
	}
	return t
}

// newTest returns a test against the model's residual variation, of which an exact fit has none.
func (m *Model) newTest(f float64, dof int, denominator float64) Test {
	if m.isExact() {
		f = math.NaN()
	}
	return newTest(f, dof, denominator)
}

func (t Test) isChiSquare() bool { return math.IsInf(t.DenominatorDOF, 1) }

// String gives the statistic and its p-value.
func (t Test) String() string {
	switch {
	case t.DOF == 0:
		return "no test"
	case t.isChiSquare():
		return fmt.Sprintf("χ²(%d) = %s, p %s", t.DOF, display.NumberOrNA(t.Statistic), display.PValue(t.PValue))
	}
	return fmt.Sprintf("F(%d, %s) = %s, p %s", t.DOF, display.NumberOrNA(t.DenominatorDOF), display.NumberOrNA(t.Statistic), display.PValue(t.PValue))
}

// Wald tests independent linear constraints on the coefficients, with the
// model's covariance.
//
// Where columns are aliased, a constraint should be estimable: with z = 2x,
// x + 2*z = 0 is, and x = 0 is not. One that is not is tested in the model
// without the aliased columns, and the test has a warning. If it involves one
// of those columns, it is an error.
func (m *Model) Wald(c *constraint.Linear) (Test, error) {
	if m.isEmpty() {
		return Test{}, errEmptyModel
	}
	names := m.Names()
	if c == nil || !slices.Equal(c.Names(), names) {
		return Test{}, errors.New("the constraints are not on this model's coefficients; make them from its Names")
	}
	weights, constants := c.Matrix(), c.Constants()
	if len(constants) > len(names) {
		return Test{}, errUntestable
	}
	warning, err := m.checkEstimable(weights)
	if err != nil {
		return Test{}, err
	}
	test, err := m.wald(weights, constants)
	if err != nil {
		return Test{}, err
	}
	test.Warning = warning
	return test, nil
}

// checkEstimable warns of the first row of weights that is not estimable, and
// fails if such a row involves an aliased column.
func (m *Model) checkEstimable(weights *mat.Dense) (warning diag.Warning, err error) {
	estimable := m.newEstimabilityTest()
	for i := range weights.RawMatrix().Rows {
		if estimable.passes(weights.RawRowView(i)) {
			continue
		}
		for _, alias := range m.result.Aliases {
			if weights.At(i, alias.Column) != 0 {
				return warning, fmt.Errorf("constraint %d is not estimable: %q is aliased, so it has no coefficient to test", i+1, m.Names()[alias.Column])
			}
		}
		warning = cmp.Or(warning, diag.Warning{
			Kind:    diag.Aliased,
			Message: fmt.Sprintf("constraint %d is not estimable: its test depends on which of the collinear columns were left out as aliased", i+1),
		})
	}
	return warning, nil
}

// wald tests that each row of weights, times the coefficients, is its constant.
func (m *Model) wald(weights *mat.Dense, constants []float64) (Test, error) {
	project := func(dst, vector []float64) {
		for i := range dst {
			dst[i] = vec.Dot(weights.RawRowView(i), vector)
		}
	}
	root, err := m.projectRoot(len(constants), project)
	if err != nil {
		return Test{}, err
	}
	gaps := make([]float64, len(constants))
	project(gaps, m.result.Coef)
	floats.Sub(gaps, constants)
	f, err := waldStatistic(gaps, root)
	if err != nil {
		return Test{}, err
	}
	return m.newTest(f, len(gaps), m.denominatorDOF(weights, root)), nil
}

// picker returns the projection of a vector onto some of its entries.
func picker(columns []int) func(dst, vector []float64) {
	return func(dst, vector []float64) {
		for i, j := range columns {
			dst[i] = vector[j]
		}
	}
}

var errUntestable = errors.New("the constraints are not independent, or are more than the covariance can test")

// projectRoot returns a matrix whose cross-product is the covariance of q
// linear functions. project applies them to a vector of coefficients.
func (m *Model) projectRoot(q int, project func(dst, vector []float64)) (*mat.Dense, error) {
	root := m.result.Root
	switch {
	case root == nil:
		return nil, errors.New("the model has no covariance to test with")
	case len(root) < q && !m.isExact(), m.result.Covariance == fitted.Clustered && q >= m.result.Clusters:
		return nil, errUntestable
	case m.isExact():
		return identity(q), nil // its own is rounding noise, and the test will have no statistic
	}
	projected := mat.NewDense(len(root), q, nil)
	for k, vector := range root {
		project(projected.RawRowView(k), vector)
	}
	return projected, nil
}

func identity(n int) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
}

// waldStatistic returns F = gᵀV⁻¹g / q for q gaps g, whose covariance V is the
// cross-product of root.
func waldStatistic(gaps []float64, root *mat.Dense) (float64, error) {
	rows, q := root.Dims()
	triangle := qr.New(q)
	triangle.Add(root.RawMatrix().Data, make([]float64, rows), nil)
	solution := triangle.Solve(upTo(q))
	if len(solution.Kept) < q {
		return 0, errUntestable
	}
	var chiSquare float64
	for _, vector := range solution.Root(q) { // of V⁻¹
		standardized := vec.Dot(vector, gaps)
		chiSquare += standardized * standardized
	}
	return chiSquare / float64(q), nil
}

// upTo returns the indexes from 0 up to but not including n.
func upTo(n int) []int {
	indexes := make([]int, n)
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

// denominatorDOF returns that of the F test of the constraints a, whose
// covariance is the cross-product of root.
//
// For a [DOFApproximator] it is Fai and Cornelius's. The eigenvectors of the
// covariance turn the constraints into uncorrelated ones, so that q·F is a sum
// of squared t statistics. The result is the value that gives F that sum's mean.
func (m *Model) denominatorDOF(a, root *mat.Dense) float64 {
	approximator, ok := m.state.(DOFApproximator)
	if !ok {
		return float64(m.result.DOF)
	}
	var svd mat.SVD
	if !svd.Factorize(root, mat.SVDThinV) {
		return math.NaN()
	}
	var eigenvectors, uncorrelated mat.Dense
	svd.VTo(&eigenvectors)
	uncorrelated.Mul(eigenvectors.T(), a)
	q, _ := a.Dims()
	dofs := make([]float64, q)
	for i := range dofs {
		dofs[i] = approximator.DOF(uncorrelated.RawRowView(i))
	}
	return dist.PooledDOF(dofs)
}

// OverallTest tests all the coefficients but the intercept. For least squares with
// classical errors it compares with the model of [Regression.R2]; otherwise it
// is a Wald test.
func (r *Regression) OverallTest() (Test, error) {
	if r.isEmpty() {
		return Test{}, errEmptyModel
	}
	total, nullRank := r.nullFit()
	tested := r.estimatedColumns()
	if r.hasIntercept() {
		tested = slices.DeleteFunc(tested, func(j int) bool { return j == 0 })
	}
	dof := r.Rank() - nullRank
	switch {
	case dof == 0 || len(tested) == 0:
		return Test{}, errors.New("the model has no coefficient beyond a constant")
	case r.IsLeastSquares() && r.result.Covariance == fitted.Classical:
		explained := max(0, total-r.Deviance())
		return r.newTest(explained/float64(dof)/r.Dispersion(), dof, r.ResidualDOF()), nil
	case nullRank > 0 && !r.hasIntercept():
		return Test{}, errors.New("with robust errors, the overall test needs the constant as an intercept")
	}
	pick := picker(tested)
	projected, err := r.projectRoot(len(tested), pick)
	if err != nil {
		return Test{}, err
	}
	gaps := make([]float64, len(tested))
	pick(gaps, r.result.Coef)
	f, err := waldStatistic(gaps, projected)
	if err != nil {
		return Test{}, err
	}
	return r.newTest(f, len(tested), float64(r.result.DOF)), nil
}

// estimatedColumns returns the indexes of the coefficients that are not aliased.
func (m *Model) estimatedColumns() []int {
	coef := m.Coef()
	return slices.DeleteFunc(upTo(len(coef)), func(j int) bool { return math.IsNaN(coef[j]) })
}
