package fit_test

import (
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
)

// aroundLine predicts the linear predictor less and plus a margin.
type aroundLine struct{ Margin float64 }

func (aroundLine) Kind() string      { return "around a line" }
func (aroundLine) Outputs() []string { return []string{"low", "high"} }

func (a aroundLine) Predict(dst []float64, row fit.Row) error {
	dst[0], dst[1] = row.Linear-a.Margin, row.Linear+a.Margin
	return nil
}

func TestAModelWithStateAndOutputsObeysTheLaws(t *testing.T) {
	estimator := estimatorFunc(func(x *modelcols.Matrix, y []float64) (fit.Estimate, error) {
		e, err := normalEquations(x, y)
		e.State = aroundLine{Margin: 2}
		return e, err
	})
	proptest.CheckEstimator(t, func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) {
		return fit.With(estimator, f, data)
	}, proptest.Cases(5))
}
