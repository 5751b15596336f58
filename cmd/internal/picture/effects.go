package picture

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/termwise/termwise/fit/effects"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/text/display"
)

// palette is the colours of Okabe and Ito, which the colour-blind can tell apart.
var palette = []color.NRGBA{
	{R: 0, G: 114, B: 178, A: 255},
	{R: 213, G: 94, B: 0, A: 255},
	{R: 0, G: 158, B: 115, A: 255},
	{R: 204, G: 121, B: 167, A: 255},
	{R: 230, G: 159, B: 0, A: 255},
	{R: 86, G: 180, B: 233, A: 255},
	{R: 0, G: 0, B: 0, A: 255},
	{R: 150, G: 150, B: 150, A: 255},
}

// series is the rows of a table that differ only in their first label.
type series struct {
	name   string
	colour color.NRGBA
	rows   []effects.Row
}

// seriesOf splits a table into as many series as there are colours, and counts the rest.
func seriesOf(t *effects.Table) (drawn []series, total int) {
	seen := make(map[string]int)
	for _, row := range t.Rows {
		name := joinValues(row.Labels[1:])
		i, known := seen[name]
		if !known {
			i = len(seen)
			seen[name] = i
		}
		if i >= len(palette) {
			continue
		}
		if !known {
			drawn = append(drawn, series{name: name, colour: palette[i]})
		}
		drawn[i].rows = append(drawn[i].rows, row)
	}
	return drawn, len(seen)
}

func joinValues(values []frame.Value) string {
	var texts []string
	for _, v := range values {
		text := v.String()
		if v.Kind() == frame.KindFloat {
			text = display.Number(v.Float())
		}
		texts = append(texts, text)
	}
	return label(strings.Join(texts, ", "))
}

func titleOf(t *effects.Table, what string) string {
	return fmt.Sprintf("%s, with %s%% %s", label(t.Title), display.Number(100*t.Level), what)
}

// withLegend returns a picture of one plot, with a legend if it has several series.
func withLegend(p *plot.Plot, t *effects.Table, drawn []series, total int) Picture {
	pad(&p.Y)
	picture := Picture{rows: [][]*plot.Plot{{p}}}
	if len(t.Labels) == 1 {
		return picture
	}
	legend := plot.NewLegend()
	legend.Top = true
	legend.Left = true
	legend.Padding = 3
	legend.Add(label(strings.Join(t.Labels[1:], ", ")))
	for _, s := range drawn {
		legend.Add(s.name, line(draw.LineStyle{Color: s.colour, Width: 3}, 0, 0, 0, 0))
	}
	if total > len(drawn) {
		legend.Add(fmt.Sprintf("%d more are not drawn", total-len(drawn)))
	}
	picture.legend = &legend
	return picture
}

// Curves draws a table of [effects.Curve]: a line with a band for each series.
func Curves(t *effects.Table) Picture {
	p := newPlot(titleOf(t, "bands"), label(t.Labels[0]), label(t.Title))
	drawn, total := seriesOf(t)
	var lines []plot.Plotter // which go over all the bands
	for _, s := range drawn {
		slices.SortStableFunc(s.rows, func(a, b effects.Row) int { return a.Labels[0].Compare(b.Labels[0]) })
		var middle, lower, upper plotter.XYs
		for _, row := range s.rows {
			x := row.Labels[0].Float()
			if drawable(x, row.Estimate) {
				middle = append(middle, plotter.XY{X: x, Y: row.Estimate})
			}
			if drawable(x, row.Lower, row.Upper) {
				lower = append(lower, plotter.XY{X: x, Y: row.Lower})
				upper = append(upper, plotter.XY{X: x, Y: row.Upper})
			}
		}
		if len(lower) > 0 {
			slices.Reverse(upper)
			faint := s.colour
			faint.A = 50
			p.Add(&plotter.Polygon{XYs: []plotter.XYs{append(lower, upper...)}, Color: faint})
		}
		if len(middle) > 0 {
			lines = append(lines, &plotter.Line{XYs: middle, LineStyle: draw.LineStyle{Color: s.colour, Width: 2}})
		}
	}
	p.Add(lines...)
	return withLegend(p, t, drawn, total)
}

// Means draws a table of [effects.Means]. The first variable goes along the axis, and
// the series stand side by side. Levels too many or too long for that are drawn as rows.
func Means(t *effects.Table) Picture {
	const mostLetters = 90
	drawn, total := seriesOf(t)
	var ticks plot.ConstantTicks
	longest := 0
	for i, row := range drawn[0].rows {
		name := joinValues(row.Labels[:1])
		longest = max(longest, display.Width(name))
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
	}
	if (longest+2)*len(ticks) > mostLetters {
		return single(rowsPlot(t))
	}

	p := newPlot(titleOf(t, "intervals"), label(t.Labels[0]), label(t.Title))
	for k, s := range drawn {
		shift := (float64(k) - float64(len(drawn)-1)/2) * min(0.15, 0.7/float64(len(drawn)))
		for i, row := range s.rows {
			x := float64(i) + shift
			if drawable(row.Lower, row.Upper) {
				p.Add(line(draw.LineStyle{Color: s.colour, Width: 1.5}, x, row.Lower, x, row.Upper))
			}
			if drawable(row.Estimate) {
				p.Add(scatter(plotter.XYs{{X: x, Y: row.Estimate}}, s.colour, 3.5))
			}
		}
	}
	p.X.Min, p.X.Max = -0.5, float64(len(ticks))-0.5
	p.X.Tick.Marker = ticks
	return withLegend(p, t, drawn, total)
}

// Differences draws a table of contrasts or slopes, a row each, beside a line at zero.
func Differences(t *effects.Table) Picture {
	p := rowsPlot(t)
	p.Add(line(guide, 0, p.Y.Min, 0, p.Y.Max))
	return single(p)
}

func single(p *plot.Plot) Picture {
	pad(&p.X)
	return Picture{rows: [][]*plot.Plot{{p}}}
}

func rowsPlot(t *effects.Table) *plot.Plot {
	var rows []interval
	for _, row := range t.Rows {
		name := joinValues(row.Labels)
		if len(row.Labels) == 0 {
			name = "All rows"
		}
		rows = append(rows, interval{name: name, estimate: row.Estimate, lower: row.Lower, upper: row.Upper})
	}
	p := intervalsPlot(titleOf(t, "intervals"), label(t.Title), rows)
	p.Y.Label.Text = label(strings.Join(t.Labels, ", "))
	return p
}
