package picture

import (
	"gonum.org/v1/plot"

	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Absorbed is [Fit] for a model with fixed effects or instruments. It has no
// leverages, so its residuals are Pearson's.
func Absorbed(model *absorb.Model, data frame.Source, level float64) (Picture, error) {
	d, err := model.Diagnose(data)
	if err != nil {
		return Picture{}, err
	}
	residuals := residualPlot(d.Fitted, d.Residuals, "Residual")
	if !model.IsLeastSquares() {
		residuals = residualPlot(d.Fitted, d.Pearson, "Pearson residual")
	}
	rows := [][]*plot.Plot{{residuals, quantilePlot(d.Pearson)}}
	if len(model.Coef()) > 0 {
		rows = append(rows, []*plot.Plot{coefficientPlot(model.CoefTable(level), term.HasIntercept(model.Design().Formula()))})
	}
	return Picture{rows: rows}, nil
}
