package fit

import (
	"math"

	"github.com/termwise/termwise/fit/internal/covariance"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
)

// Diagnostics describes each row that a model was fitted to. With [Counts],
// it describes one of the observations that the row stands for. A row of weight
// or count zero has no leverage, and NaN for Standardized and Cook. Those are
// NaN too for a row of leverage 1, and in an exact fit.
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
	if r.isEmpty() {
		return nil, errEmptyModel
	}
	bread := r.triangle().Solve(r.estimatedColumns()).Root(len(r.result.Coef))
	d := diagnoser{model: r, spread: covariance.NewForm(bread, r.design.Predictors())}
	if err := r.replay(data, d.add); err != nil {
		return nil, err
	}
	return &d.Diagnostics, nil
}

// diagnoser gathers diagnostics block by block.
type diagnoser struct {
	Diagnostics
	model  *Regression
	spread *covariance.Form // xᵀ(XᵀWX)⁻¹x, which times the working weight is the leverage
	rows   glm.Rows
}

func (d *diagnoser) add(b *solve.Batch) {
	r := d.model
	linear, spread := make([]float64, len(b.Y)), make([]float64, len(b.Y))
	b.Linear(linear, r.result.Coef)
	glm.New(r.family, r.link).Evaluate(&d.rows, b.Y, linear, b.Prior)
	b.RestoreInfinite(linear)
	d.spread.Eval(spread, b.Matrix)
	d.Rows = append(d.Rows, b.Rows()...)
	for i, y := range b.Y {
		mean := glm.Mean(r.link, linear[i])
		leverage, standardized, cook := 0.0, math.NaN(), math.NaN()
		if count := b.Count(i); b.Weight(i)*count > 0 {
			leverage = d.rows.Expected[i] / count * spread[i]
			spare := 1 - leverage
			if spare < solve.FullLeverageGap {
				leverage = 1
			} else if !r.isExact() {
				deviance := max(0, d.rows.Deviance[i]/count)
				score := d.rows.Score[i] / count
				standardized = math.Copysign(math.Sqrt(deviance/(r.Dispersion()*spare)), y-mean)
				cook = score * score * spread[i] / (r.Dispersion() * float64(r.Rank()) * spare * spare)
			}
		}
		d.Fitted = append(d.Fitted, mean)
		d.Residuals = append(d.Residuals, y-mean)
		d.Leverage = append(d.Leverage, leverage)
		d.Standardized = append(d.Standardized, standardized)
		d.Cook = append(d.Cook, cook)
	}
}
