package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/qr"
)

// WaldANOVA tests each term from the coefficients and their covariance alone.
// So it serves any model with a linear predictor, and robust errors carry over.
// For least squares with classical errors, its tests are those of
// [Regression.ANOVA]. It has no sums of squares, and leaves out aliased columns.
//
// Types I and II test a term without adjusting for some others. The coefficients of
// those others are then taken to be zero, and the covariance says how that would
// move the term's own.
func (m *Model) WaldANOVA(kind ANOVAType) (*ANOVA, error) {
	if m.isEmpty() {
		return nil, errEmptyModel
	}
	if !m.isLinear() {
		return nil, errors.New("the model's coefficients are not those of its terms; use a Wald test")
	}
	a, questions, err := m.planANOVA(kind, false)
	if err != nil {
		return nil, err
	}
	a.ResidualDOF = math.NaN()
	a.ResidualSumSq = math.NaN()
	a.byWald = true
	estimated := make([]bool, len(m.result.Coef))
	for _, j := range m.estimatedColumns() {
		estimated[j] = true
	}
	aliased := func(j int) bool { return !estimated[j] }
	for _, q := range questions {
		test, err := m.testIgnoring(slices.DeleteFunc(slices.Clone(q.columns), aliased), slices.DeleteFunc(q.ignored, aliased))
		if err != nil {
			return nil, fmt.Errorf("testing %q: %w", q.name, err)
		}
		a.Terms = append(a.Terms, TermTest{Name: q.name, SumSq: math.NaN(), Test: test})
	}
	return a, nil
}

// testIgnoring tests that some coefficients are zero, given that the ignored ones are.
func (m *Model) testIgnoring(tested, ignored []int) (Test, error) {
	if len(tested) == 0 {
		return newTest(0, 0, float64(m.result.DOF)), nil
	}
	weights := mat.NewDense(len(tested), len(m.result.Coef), nil)
	for i, j := range tested {
		weights.Set(i, j, 1)
	}
	if len(ignored) > 0 && !m.isExact() {
		slopes, err := m.regressCoefficients(tested, ignored)
		if err != nil {
			return Test{}, err
		}
		for i := range tested {
			for k, j := range ignored {
				weights.Set(i, j, -slopes.At(k, i))
			}
		}
	}
	return m.wald(weights, make([]float64, len(tested)))
}

// regressCoefficients returns a column for each tested coefficient, of its
// slopes on the ignored ones. Their entries in the root serve as the data.
func (m *Model) regressCoefficients(tested, ignored []int) (dense.Matrix, error) {
	columns := slices.Concat(ignored, tested)
	picked, err := m.projectRoot(len(columns), picker(columns))
	if err != nil {
		return dense.Matrix{}, err
	}
	// With the ignored columns first, the slopes are R₁₁⁻¹R₁₂.
	rows, _ := picked.Dims()
	triangle := qr.New(len(columns))
	triangle.Add(picked.RawMatrix().Data, make([]float64, rows), nil)
	if len(triangle.Solve(upTo(len(ignored))).Kept) < len(ignored) {
		return dense.Matrix{}, errUntestable
	}
	r := triangle.Factor()
	lower := dense.New(len(ignored), len(ignored))
	lower.CopyFrom(r.Slice(0, len(ignored), 0, len(ignored)).T())
	slopes := r.Slice(0, len(ignored), len(ignored), len(columns))
	dense.Solve(lower.T(), slopes)
	return slopes, nil
}
