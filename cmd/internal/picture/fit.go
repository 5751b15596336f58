package picture

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/term"
)

// Fit shows the residuals against the fitted values and a normal Q-Q plot,
// above the coefficients with their intervals at the given level.
func Fit(model *fit.Regression, data frame.Source, level float64) (Picture, error) {
	d, err := model.Diagnose(data)
	if err != nil {
		return Picture{}, err
	}
	residuals := residualPlot(d.Fitted, d.Residuals, "Residual")
	if !model.IsLeastSquares() {
		residuals = residualPlot(d.Fitted, d.Standardized, "Standardized deviance residual")
	}
	return Picture{rows: [][]*plot.Plot{
		{residuals, quantilePlot(d.Standardized)},
		{coefficientPlot(model.CoefTable(level), term.HasIntercept(model.Design().Formula()))},
	}}, nil
}

func residualPlot(fitted, residuals []float64, yLabel string) *plot.Plot {
	p := newPlot("Residuals against fitted values", "Fitted value", yLabel)
	var all plotter.XYs
	for i, residual := range residuals {
		if drawable(fitted[i], residual) {
			all = append(all, plotter.XY{X: fitted[i], Y: residual})
		}
	}
	// Sorted by residual, so that thinning keeps the outliers.
	slices.SortFunc(all, func(a, b plotter.XY) int { return cmp.Compare(a.Y, b.Y) })
	var points plotter.XYs
	for i := range thinned(len(all)) {
		points = append(points, all[i])
	}
	if len(points) < len(all) {
		p.Title.Text += fmt.Sprintf(" (%d of %d rows)", len(points), len(all))
	}
	if len(points) > 0 {
		p.Add(scatter(points, wash, 2))
		p.Add(line(guide, p.X.Min, 0, p.X.Max, 0))
	}
	return p
}

// quantilePlot shows standardized residuals against the quantiles of a normal distribution.
func quantilePlot(standardized []float64) *plot.Plot {
	p := newPlot("Normal Q-Q", "Normal quantile", "Standardized residual")
	sorted := slices.DeleteFunc(slices.Clone(standardized), func(v float64) bool { return !drawable(v) })
	slices.Sort(sorted)
	var points plotter.XYs
	for i := range thinned(len(sorted)) {
		share := (float64(i) + 0.5) / float64(len(sorted))
		points = append(points, plotter.XY{X: distuv.UnitNormal.Quantile(share), Y: sorted[i]})
	}
	if len(points) > 0 {
		p.Add(scatter(points, wash, 2))
		p.Add(line(guide, p.X.Min, p.X.Min, p.X.Max, p.X.Max))
	}
	return p
}

// coefficientPlot leaves out the intercept, whose scale would hide the rest.
func coefficientPlot(table fit.CoefTable, hasIntercept bool) *plot.Plot {
	title := "Coefficients with " + display.Number(100*table.Level) + "% intervals"
	rows := table.Rows
	if hasIntercept && len(rows) > 1 {
		title += ", without the intercept"
		rows = rows[1:]
	}
	var intervals []interval
	for _, c := range rows {
		intervals = append(intervals, interval{name: label(c.Name), estimate: c.Estimate, lower: c.Lower, upper: c.Upper})
	}
	p := intervalsPlot(title, "Estimate", intervals)
	p.Add(line(guide, 0, p.Y.Min, 0, p.Y.Max))
	return p
}
