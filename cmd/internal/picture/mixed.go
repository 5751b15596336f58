package picture

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/text/display"
)

// Mixed shows the residuals against the fitted values and a normal Q-Q plot, above
// the conditional modes of each random column with intervals at the given level.
func Mixed(model *mixed.Model, data frame.Source, level float64) (Picture, error) {
	const (
		perRow   = 2
		mostRows = 6
	)
	d, err := model.Diagnose(data)
	if err != nil {
		return Picture{}, err
	}
	residuals := residualPlot(d.Fitted, d.Residuals, "Residual")
	if model.Family() != nil {
		residuals = residualPlot(d.Fitted, d.Pearson, "Pearson residual")
	}
	var modes []*plot.Plot
	columns := 0
	for _, g := range model.Groupings() {
		columns += len(g.Columns)
		for j := 0; j < len(g.Columns) && len(modes) < perRow*mostRows; j++ {
			modes = append(modes, modePlot(g, j, level))
		}
	}
	if columns > len(modes) {
		modes[len(modes)-1].Title.Text += fmt.Sprintf(" (%d more effects are not drawn)", columns-len(modes))
	}
	rows := [][]*plot.Plot{{residuals, quantilePlot(d.Pearson)}}
	return Picture{rows: slices.AppendSeq(rows, slices.Chunk(modes, perRow))}, nil
}

// modePlot is a caterpillar plot: the modes of one column in order of size.
func modePlot(g mixed.Grouping, column int, level float64) *plot.Plot {
	const (
		mostLabels = 30
		mostGroups = 200
	)
	groups := slices.Clone(g.Observed)
	slices.SortStableFunc(groups, func(a, b int) int { return cmp.Compare(g.Modes.At(a, column), g.Modes.At(b, column)) })

	shown := min(len(groups), mostGroups)
	title := label(g.Columns[column] + " by " + g.Name)
	if shown < len(groups) {
		title += fmt.Sprintf(" (%d of %d groups)", shown, len(groups))
	}
	p := newPlot(title, "Conditional mode, with a "+display.Number(100*level)+"% interval", "")
	style, radius := solid, vg.Length(2.5)
	if shown > mostLabels {
		style, radius = draw.LineStyle{Color: wash, Width: 0.6}, 1
		p.Y.Label.Text = "Groups, in order of their modes"
	}

	critical := distuv.UnitNormal.Quantile((1 + level) / 2)
	ticks := plot.ConstantTicks{}
	var points plotter.XYs
	for k := range shown {
		// These are evenly spaced in rank, and include both extremes.
		group := groups[k*(len(groups)-1)/(shown-1)]
		y := float64(k + 1)
		mode, margin := g.Modes.At(group, column), critical*g.ModeStdDev.At(group, column)
		if drawable(mode, margin) {
			p.Add(line(style, mode-margin, y, mode+margin, y))
			points = append(points, plotter.XY{X: mode, Y: y})
		}
		if shown <= mostLabels {
			ticks = append(ticks, plot.Tick{Value: y, Label: label(g.Label(group))})
		}
	}
	p.Add(line(guide, 0, 0.5, 0, float64(shown)+0.5))
	p.Add(scatter(points, ink, radius))
	p.Y.Tick.Marker = ticks
	return p
}
