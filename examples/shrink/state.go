package main

import (
	"errors"
	"io"

	"github.com/termwise/termwise/fit"
)

// Shrunk is the model's state: a coefficient for each column of the part.
type Shrunk struct{ Coef []float64 }

// Kind names the type of model in a saved file.
func (Shrunk) Kind() string { return "shrink" }

// Effect returns what the part adds to the prediction for one row.
func (s Shrunk) Effect(row fit.Row) (float64, error) {
	return row.Block.Parts(0)[0].RowDot(row.Index, s.Coef), nil
}

// Random reports that the effects vary about zero, so that a prediction for the
// population may leave them out.
func (Shrunk) Random() bool { return true }

// Check refuses a saved file whose state does not suit its design.
func (s Shrunk) Check(m *fit.Model) error {
	design := m.Design()
	if terms := design.Auxiliary(); len(terms) == 1 {
		parts := design.Parts(terms[0])
		if len(parts) == 1 && parts[0].Width() == len(s.Coef) {
			return nil
		}
	}
	return errors.New("the shrunk coefficients do not match the columns of shrink(...)")
}

// Load reads a model that [Fit] returned and its Save method wrote.
func Load(r io.Reader) (*fit.Model, error) { return fit.LoadModel(r, fit.OwnState(Shrunk{})) }
