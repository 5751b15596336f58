package diag

import (
	"strings"
	"unicode"

	"github.com/termwise/termwise/internal/text/display"
)

// Origin is the span Code[Start:End] of a source string, in bytes.
// The zero Origin is no span.
type Origin struct {
	Code       string
	Start, End int
}

// IsZero reports whether o is no span.
func (o Origin) IsZero() bool { return o == Origin{} }

// Text returns the text of the span.
func (o Origin) Text() string {
	_, text, _ := o.split()
	return text
}

// split cuts the code at the ends of the span, or of the code if the span is out of range.
func (o Origin) split() (before, text, after string) {
	start := min(max(o.Start, 0), len(o.Code))
	end := min(max(o.End, start), len(o.Code))
	return o.Code[:start], o.Code[start:end], o.Code[end:]
}

// Combine returns the smallest span that covers origins. It skips those that
// are zero, or are in another string than the first.
func Combine(origins ...Origin) Origin {
	var all Origin
	for _, o := range origins {
		switch {
		case all.IsZero():
			all = o
		case o.Code == all.Code:
			all.Start = min(all.Start, o.Start)
			all.End = max(all.End, o.End)
		}
	}
	return all
}

// Carets returns two lines, each indented by indent spaces: the code, and
// carets under the span. Long code is cut down to the span's surroundings.
func (o Origin) Carets(indent int) string {
	const context = 60
	before, text, after := o.split()
	if runes := []rune(before); len(runes) > context {
		before = "..." + string(runes[len(runes)-context:])
	}
	if runes := []rune(after); len(runes) > context {
		after = string(runes[:context]) + "..."
	}
	if runes := []rune(text); len(runes) > 2*context {
		text = string(runes[:2*context]) + "..."
		after = ""
	}
	before, text, after = oneLine(before), oneLine(text), oneLine(after)
	margin := strings.Repeat(" ", max(indent, 0))
	carets := strings.Repeat(" ", display.Width(before)) + strings.Repeat("^", max(display.Width(text), 1))
	return margin + before + text + after + "\n" + margin + carets
}

// oneLine makes s inert, with a space for each tab or line end.
func oneLine(s string) string {
	return display.Safe(strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) {
			return ' '
		}
		return r
	}, s))
}
