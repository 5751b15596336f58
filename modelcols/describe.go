package modelcols

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/internal/text/display"
)

// mostShown bounds the rows, the columns and the terms that a matrix prints.
const mostShown = 30

// describe shows the first cells of a matrix, and the columns of its terms.
func describe(m mat.Matrix, s shape) string {
	rows, width := s.Dims()
	shownRows, shownWidth := min(rows, mostShown), min(width, mostShown)
	text := fmt.Sprintf("%d×%d design matrix", rows, width)
	if shownRows < rows || shownWidth < width {
		text += fmt.Sprintf(", of which the first %d×%d", shownRows, shownWidth)
	}
	if width > 0 {
		table := [][]string{s.Names()[:shownWidth]}
		for i := range shownRows {
			row := make([]string, shownWidth)
			for j := range row {
				row[j] = display.Number(m.At(i, j))
			}
			table = append(table, row)
		}
		text += "\n" + display.Table(table, 0) + "Terms:"
	}
	return text + describeTerms(s.layout)
}

func describeTerms(layout *apply.Layout) string {
	var b strings.Builder
	for i, name := range layout.TermNames() {
		if i == mostShown {
			b.WriteString(" ...")
			break
		}
		span, _ := layout.Find(name)
		fmt.Fprintf(&b, " %s [%d:%d]", display.Safe(name), span.Start, span.End)
	}
	return b.String()
}
