package fit

import (
	"math"

	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
)

// Diagnostics describes each row that a model was fitted to. With [Counts],
// it describes one of the observations that the row stands for. A row of weight
// or count zero has no leverage, and NaN for Standardized and Cook.
type Diagnostics struct {
	Rows      []int     // the table's number for each, counted from 0
	Fitted    []float64 // the means
	Residuals []float64 // the responses less their means

	// Standardized holds the deviance residuals over their standard errors.
	Standardized []float64
	Leverage     []float64
	Cook         []float64 // Cook's distances
}

// Diagnose returns the fitted values, residuals and influence of the training
// rows. Other data is an error; for that, use [Model.Predict].
func (r *Regression) Diagnose(data frame.Source) (*Diagnostics, error) {
	var kept []int
	for j, c := range r.Coef() {
		if !math.IsNaN(c) {
			kept = append(kept, j)
		}
	}
	root := solve.Root(r.triangle().Solve(kept), len(r.result.Coef))
	d := new(Diagnostics)
	if err := r.replay(data, func(b *solve.Batch) { r.diagnose(d, b, root) }); err != nil {
		return nil, err
	}
	return d, nil
}

func (r *Regression) diagnose(d *Diagnostics, b *solve.Batch, root [][]float64) {
	linear, spread := make([]float64, len(b.Y)), make([]float64, len(b.Y))
	b.Linear(linear, r.result.Coef)
	b.RestoreInfinite(linear)
	solve.Quadratic(spread, b.X, root)
	d.Rows = append(d.Rows, b.Columns.Rows()...)
	for i, y := range b.Y {
		mean, weight, working, _ := solve.Working(r.family, r.link, y, linear[i])
		weight *= b.Weight(i)
		leverage := weight * spread[i]
		spare := 1 - leverage
		if spare < 1e-10 { // the fit passes through the row, whatever its response
			leverage, spare = 1, math.NaN()
		}
		if b.Weight(i)*b.Count(i) == 0 {
			leverage, spare = 0, math.NaN()
		}
		deviance := b.Weight(i) * max(0, r.family.Deviance(y, mean))
		d.Fitted, d.Residuals, d.Leverage = append(d.Fitted, mean), append(d.Residuals, y-mean), append(d.Leverage, leverage)
		d.Standardized = append(d.Standardized, math.Copysign(math.Sqrt(deviance/(r.Dispersion()*spare)), y-mean))
		d.Cook = append(d.Cook, weight*working*working*leverage/(r.Dispersion()*float64(r.Rank())*spare*spare))
	}
}
