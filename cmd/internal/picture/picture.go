// Package picture draws the command's plots, as SVG or PNG.
package picture

import (
	"errors"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/termwise/termwise/internal/file/atomicfile"
)

// The measures of a picture.
const (
	width       = 10 * vg.Inch
	rowHeight   = 4.25 * vg.Inch
	margin      = vg.Inch / 5
	noteHeight  = vg.Inch / 5
	dotsPerInch = 120
)

// Picture is rows of plots. The plots of a row share its width equally.
type Picture struct {
	rows   [][]*plot.Plot
	legend *plot.Legend // or nil; it goes to the right of the plots
	notes  []string     // each a line below the plots
}

// WithNotes returns the picture with some lines of text at its foot.
func (p Picture) WithNotes(notes []string) Picture {
	p.notes = notes
	return p
}

// CheckName fails unless the name of a file says which format to draw in.
func CheckName(path string) error {
	if ending := endingOf(path); ending != ".svg" && ending != ".png" {
		return errors.New("the file must end in .svg or .png")
	}
	return nil
}

func endingOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Save writes the picture to a file, whole or not at all.
func (p Picture) Save(path string) error {
	if err := CheckName(path); err != nil {
		return err
	}
	canvas := newCanvas(endingOf(path), vg.Length(len(p.rows))*rowHeight+p.notesHeight())
	p.draw(draw.New(canvas))
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

func newCanvas(ending string, height vg.Length) vg.CanvasWriterTo {
	if ending == ".svg" {
		return vgsvg.New(width, height)
	}
	return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}
}

func (p Picture) notesHeight() vg.Length { return vg.Length(len(p.notes)) * noteHeight }

func (p Picture) draw(page draw.Canvas) {
	corners := []vg.Point{page.Min, {X: page.Max.X}, page.Max, {Y: page.Max.Y}}
	page.FillPolygon(color.White, corners)
	inner := draw.Crop(page, margin, -margin, margin, -margin)
	inner = draw.Crop(inner, 0, 0, p.notesHeight(), 0)
	style := plot.New().X.Tick.Label
	style.XAlign = draw.XLeft
	for i, note := range p.notes {
		const longest = 150
		page.FillText(style, vg.Point{X: inner.Min.X, Y: inner.Min.Y - (vg.Length(i)+0.5)*noteHeight}, shortened(note, longest))
	}
	if p.legend != nil {
		room := min(p.legend.Rectangle(inner).Size().X, width/3)
		p.legend.Draw(draw.Crop(inner, inner.Size().X-room, 0, 0, -2*margin))
		inner = draw.Crop(inner, 0, -room-margin, 0, 0)
	}
	rows := draw.Tiles{Rows: len(p.rows), Cols: 1, PadY: 2 * margin}
	for i, row := range p.rows {
		strip := rows.At(inner, 0, i)
		columns := draw.Tiles{Rows: 1, Cols: len(row), PadX: 2 * margin}
		for j, panel := range row {
			panel.Draw(columns.At(strip, j, 0))
		}
	}
}
