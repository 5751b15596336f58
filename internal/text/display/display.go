// Package display lays out text for a terminal, keeping users' text inert.
package display

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Safe escapes control characters, direction overrides and invalid UTF-8, so
// that printing s cannot drive a terminal or break a line.
func Safe(s string) string {
	if !strings.ContainsFunc(s, unsafeRune) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if unsafeRune(r) {
			quoted := strconv.QuoteRuneToASCII(r)
			b.WriteString(quoted[1 : len(quoted)-1])
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func unsafeRune(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7f
	}
	return unicode.IsControl(r) ||
		r == unicode.ReplacementChar || // what invalid UTF-8 decodes as
		unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Width returns the number of terminal cells that s takes.
func Width(s string) int {
	cells := 0
	for _, r := range s {
		if r < utf8.RuneSelf {
			cells++
			continue
		}
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
			// Combining marks and format characters take no room.
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}

// Number formats v to six significant digits, without an exponent where the
// digits are few enough to read.
func Number(v float64) string {
	switch size := math.Abs(v); {
	case v == 0:
		return "0"
	case size >= 999999.5 && size < 1e12:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 6, 64)
}

// NumberOrNA is [Number], with NA for NaN.
func NumberOrNA(v float64) string {
	if math.IsNaN(v) {
		return "NA"
	}
	return Number(v)
}

// Format prints a number of modest size with a verb, and any other as [NumberOrNA] does.
func Format(verb string, v float64) string {
	if !(math.Abs(v) < 1e6) {
		return NumberOrNA(v)
	}
	return fmt.Sprintf(verb, v)
}

// PValue prints a p-value to three digits.
func PValue(p float64) string {
	if p < 1e-300 {
		return "<1e-300"
	}
	return Format("%.3g", p)
}

// Table aligns rows in columns, a line each: the first textColumns to the
// left, the others to the right. It makes every cell Safe.
func Table(rows [][]string, textColumns int) string {
	var widths []int
	for _, row := range rows {
		for j, cell := range row {
			if j == len(widths) {
				widths = append(widths, 0)
			}
			widths[j] = max(widths[j], Width(Safe(cell)))
		}
	}
	var b strings.Builder
	for _, row := range rows {
		cells := make([]string, len(row))
		for j, cell := range row {
			cell = Safe(cell)
			padding := strings.Repeat(" ", widths[j]-Width(cell))
			if j < textColumns {
				cells[j] = cell + padding
			} else {
				cells[j] = padding + cell
			}
		}
		b.WriteString(strings.TrimRight(strings.Join(cells, "  "), " "))
		b.WriteByte('\n')
	}
	return b.String()
}
