package picture

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"

	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Absorbed is [Fit] for a model with fixed effects or instruments. Its residuals are
// Pearson's, and are standardized by the mean leverage, since it has no other.
func Absorbed(model *absorb.Model, data frame.Source, level float64) (Picture, error) {
	d, err := model.Diagnose(data)
	if err != nil {
		return Picture{}, err
	}
	residuals := residualPlot(d.Fitted, d.Residuals, "Residual")
	if !model.IsLeastSquares() {
		residuals = residualPlot(d.Fitted, d.Pearson, "Pearson residual")
	}
	standardized := slices.Clone(d.Pearson)
	floats.Scale(math.Sqrt(model.Observations()/model.ResidualDOF()), standardized)
	rows := [][]*plot.Plot{{residuals, quantilePlot(standardized)}}
	if len(model.Coef()) > 0 {
		rows = append(rows, []*plot.Plot{coefficientPlot(model.CoefTable(level), term.HasIntercept(model.Design().Formula()))})
	}
	return Picture{rows: rows}, nil
}
