package main

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/term"
)

const (
	pictureWidth, pictureHeight = 10 * vg.Inch, 8.5 * vg.Inch

	mostPoints       = 4000
	mostCoefficients = 25
)

var (
	ink   = color.NRGBA{R: 31, G: 90, B: 160, A: 255}
	wash  = color.NRGBA{R: 31, G: 90, B: 160, A: 130}
	guide = draw.LineStyle{Color: color.Gray{Y: 110}, Width: 0.75, Dashes: []vg.Length{4, 3}}
)

func newCanvas(path string) (vg.CanvasWriterTo, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return vgsvg.New(pictureWidth, pictureHeight), nil
	case ".png":
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(pictureWidth, pictureHeight), vgimg.UseDPI(120))}, nil
	}
	return nil, errors.New("the file for --plot must end in .svg or .png")
}

// drawFit draws the residuals against the fitted values and a normal Q-Q plot,
// above the coefficients.
func drawFit(w io.Writer, path string, r report, data frame.Source) error {
	canvas, err := newCanvas(path)
	if err != nil {
		return err
	}
	d, err := r.model.Diagnose(data)
	if err != nil {
		return err
	}
	page := draw.New(canvas)
	page.FillPolygon(color.White, []vg.Point{page.Min, {X: page.Max.X}, page.Max, {Y: page.Max.Y}})
	const margin = vg.Inch / 5
	rows, columns := draw.Tiles{Rows: 2, Cols: 1, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin, PadY: 2 * margin}, draw.Tiles{Rows: 1, Cols: 2, PadX: 2 * margin}
	residualPlot(r.model, d).Draw(columns.At(rows.At(page, 0, 0), 0, 0))
	quantilePlot(d).Draw(columns.At(rows.At(page, 0, 0), 1, 0))
	coefficientPlot(r).Draw(rows.At(page, 0, 1))
	_, err = canvas.WriteTo(w)
	return err
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.Padding = 6
	return p
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) < 1e150) })
}

func scatter(points plotter.XYs, c color.Color, radius vg.Length) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: c, Radius: radius, Shape: draw.CircleGlyph{}}}
}

func line(style draw.LineStyle, x0, y0, x1, y1 float64) *plotter.Line {
	return &plotter.Line{XYs: plotter.XYs{{X: x0, Y: y0}, {X: x1, Y: y1}}, LineStyle: style}
}

// thinned yields about mostPoints indexes of n, evenly spaced but for all of the first and last few.
func thinned(n int) func(yield func(int) bool) {
	const ends = 100
	return func(yield func(int) bool) {
		for i := range n {
			if (i < ends || i >= n-ends || i%(n/mostPoints+1) == 0) && !yield(i) {
				return
			}
		}
	}
}

func residualPlot(m *fit.Regression, d *fit.Diagnostics) *plot.Plot {
	p, residuals := newPlot("Residuals against fitted values", "Fitted value", "Residual"), d.Residuals
	if !m.IsLeastSquares() {
		p.Y.Label.Text, residuals = "Standardized deviance residual", d.Standardized
	}
	var all, points plotter.XYs
	for i, y := range residuals {
		if finite(d.Fitted[i], y) {
			all = append(all, plotter.XY{X: d.Fitted[i], Y: y})
		}
	}
	slices.SortFunc(all, func(a, b plotter.XY) int { return cmp.Compare(a.Y, b.Y) }) // so that thinning keeps the outliers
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

func quantilePlot(d *fit.Diagnostics) *plot.Plot {
	p := newPlot("Normal Q-Q", "Normal quantile", "Standardized residual")
	sorted := slices.DeleteFunc(slices.Clone(d.Standardized), func(v float64) bool { return !finite(v) })
	slices.Sort(sorted)
	var points plotter.XYs
	for i := range thinned(len(sorted)) {
		points = append(points, plotter.XY{X: distuv.UnitNormal.Quantile((float64(i) + 0.5) / float64(len(sorted))), Y: sorted[i]})
	}
	if len(points) > 0 {
		p.Add(scatter(points, wash, 2))
		p.Add(line(guide, p.X.Min, p.X.Min, p.X.Max, p.X.Max))
	}
	return p
}

// coefficientPlot leaves out the intercept, whose scale would hide the rest.
func coefficientPlot(r report) *plot.Plot {
	p := newPlot("Coefficients with "+display.Number(100*r.level)+"% intervals", "Estimate", "")
	rows := r.model.CoefTable(r.level).Rows
	if len(rows) > 1 && term.HasIntercept(r.model.Design().Formula()) {
		rows, p.Title.Text = rows[1:], p.Title.Text+", without the intercept"
	}
	if len(rows) > mostCoefficients {
		rows, p.Title.Text = rows[:mostCoefficients], p.Title.Text+fmt.Sprintf(" (the first %d of %d)", mostCoefficients, len(rows))
	}
	var ticks plot.ConstantTicks
	for i, c := range rows {
		y, name := float64(len(rows)-i), []rune(display.Safe(strings.Map(xmlRune, c.Name)))
		if len(name) > 60 {
			name = slices.Concat(name[:28], []rune("..."), name[len(name)-29:])
		}
		if finite(c.Lower, c.Upper) {
			p.Add(line(draw.LineStyle{Color: ink, Width: 1.5}, c.Lower, y, c.Upper, y))
		}
		if finite(c.Estimate) {
			p.Add(scatter(plotter.XYs{{X: c.Estimate, Y: y}}, ink, 3))
		} else {
			name = append(name, []rune(" (aliased)")...)
		}
		ticks = append(ticks, plot.Tick{Value: y, Label: string(name)})
	}
	p.Add(line(guide, 0, 0.5, 0, float64(len(rows))+0.5))
	p.Y.Tick.Marker = ticks
	return p
}

// xmlRune replaces the characters that XML forbids and display.Safe lets through.
func xmlRune(r rune) rune {
	if r == 0xFFFE || r == 0xFFFF {
		return '?'
	}
	return r
}
