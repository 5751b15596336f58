package picture

import (
	"fmt"
	"image/color"
	"iter"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/termwise/termwise/internal/text/display"
)

var (
	ink   = color.NRGBA{R: 31, G: 90, B: 160, A: 255}
	wash  = color.NRGBA{R: 31, G: 90, B: 160, A: 130} // for points that overlap
	solid = draw.LineStyle{Color: ink, Width: 1.5}
	guide = draw.LineStyle{Color: color.Gray{Y: 110}, Width: 0.75, Dashes: []vg.Length{4, 3}}
)

func newPlot(title, xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.Title.Text = title
	p.Title.Padding = 6
	p.X.Label.Text = xLabel
	p.Y.Label.Text = yLabel
	p.X.Tick.Marker = roundTicks{}
	p.Y.Tick.Marker = roundTicks{}
	return p
}

func scatter(points plotter.XYs, c color.Color, radius vg.Length) *plotter.Scatter {
	style := draw.GlyphStyle{Color: c, Radius: radius, Shape: draw.CircleGlyph{}}
	return &plotter.Scatter{XYs: points, GlyphStyle: style}
}

func line(style draw.LineStyle, x0, y0, x1, y1 float64) *plotter.Line {
	return &plotter.Line{XYs: plotter.XYs{{X: x0, Y: y0}, {X: x1, Y: y1}}, LineStyle: style}
}

// drawable reports whether all the values are numbers that an axis can be worked out for.
func drawable(values ...float64) bool {
	const largest = 1e150
	return !slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) < largest) })
}

// thinned yields a few thousand of the indexes below n. They are evenly spaced,
// but include all of the first and last hundred, where sorted values have their outliers.
func thinned(n int) iter.Seq[int] {
	const (
		mostPoints = 4000
		ends       = 100
	)
	step := n/mostPoints + 1
	return func(yield func(int) bool) {
		for i := range n {
			kept := i < ends || i >= n-ends || i%step == 0
			if kept && !yield(i) {
				return
			}
		}
	}
}

// label makes a user's text inert and short enough to draw.
func label(text string) string { return shortened(text, 60) }

// shortened is label for text of up to so many letters.
func shortened(text string, most int) string {
	end := most/2 - 2
	runes := []rune(display.Safe(strings.Map(xmlRune, text)))
	if len(runes) > most {
		return string(runes[:end]) + "..." + string(runes[len(runes)-end:])
	}
	return string(runes)
}

// xmlRune replaces the characters that XML forbids and display.Safe lets through.
func xmlRune(r rune) rune {
	if r == 0xFFFE || r == 0xFFFF {
		return '?'
	}
	return r
}

// interval is a named estimate with its limits.
type interval struct {
	name                   string
	estimate, lower, upper float64
}

// intervalsPlot draws estimates with their intervals, a row each from the top.
func intervalsPlot(title, xLabel string, rows []interval) *plot.Plot {
	const mostRows = 25
	if len(rows) > mostRows {
		title += fmt.Sprintf(" (the first %d of %d)", mostRows, len(rows))
		rows = rows[:mostRows]
	}
	p := newPlot(title, xLabel, "")
	var ticks plot.ConstantTicks
	for i, row := range rows {
		y := float64(len(rows) - i)
		if drawable(row.lower, row.upper) {
			p.Add(line(solid, row.lower, y, row.upper, y))
		}
		if drawable(row.estimate) {
			p.Add(scatter(plotter.XYs{{X: row.estimate, Y: y}}, ink, 3))
		} else {
			row.name += " (no estimate)"
		}
		ticks = append(ticks, plot.Tick{Value: y, Label: row.name})
	}
	p.Y.Min, p.Y.Max = 0.5, float64(len(rows))+0.5
	p.Y.Tick.Marker = ticks
	return p
}
