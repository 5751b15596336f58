package learn_test

import (
	"errors"
	"math"
	"testing"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// A learner sees no missing rows, so the row that it blames is not yet the table's.
func TestALearnersErrorNamesTheTablesRow(t *testing.T) {
	const bad = 1500 // in the second block
	xs := make([]float64, 2000)
	for _, row := range []int{3, 1100, bad - 2, bad - 1, bad + 1} {
		xs[row] = math.NaN()
	}
	xs[bad] = math.Inf(1)
	_, err := schema.Infer(transform.Center(term.Var("x")), check.Must(frame.New(frame.Floats("x", xs))))
	if located, ok := errors.AsType[*diag.Error](err); !ok || located.Row != bad+1 {
		t.Errorf("got %v, want an error in row %d", err, bad+1)
	}
}
