package fit_test

import (
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/internal/testkit/check"
)

type lacksRandom struct{}

func (lacksRandom) Kind() string                    { return "lacks Random" }
func (lacksRandom) Effect(fit.Row) (float64, error) { return 1, nil }

type lacksOutputs struct{}

func (lacksOutputs) Kind() string                     { return "lacks Outputs" }
func (lacksOutputs) Predict([]float64, fit.Row) error { return nil }

type needsPointer struct{ lacksRandom }

func (*needsPointer) Random() bool { return true }

func TestAStateThatJustMissesAnInterfaceIsRefused(t *testing.T) {
	for state, words := range map[fit.State]string{
		lacksRandom{}:  "lacksRandom has the method Effect, but lacks Random() bool",
		lacksOutputs{}: "lacks Outputs() []string",
		needsPointer{}: "pass a *fit_test.needsPointer",
	} {
		estimate := linesEstimate(false)
		estimate.State = state
		_, err := fit.NewModel(linesFrame(), estimate)
		check.Mentions(t, err, words)
	}
}
