package apply

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// levelWarnings reports factors whose levels suggest a fault in the data.
func levelWarnings(f term.FormulaTerm) []diag.Warning {
	var warnings []diag.Warning
	for _, factor := range term.Factors(f) {
		categorical, ok := factor.(term.CategoricalTerm)
		if !ok {
			continue
		}
		levels := categorical.Levels()
		if len(levels) == 1 {
			warnings = append(warnings, diag.Warning{
				Kind:    diag.OneLevel,
				Message: fmt.Sprintf("the factor %q has only one level, %q, so it has no contrasts", term.Name(factor), levels[0]),
			})
		}
		if a, b, found := similarLevels(levels); found {
			warnings = append(warnings, diag.Warning{
				Kind:    diag.SimilarLevels,
				Message: fmt.Sprintf("the factor %q has levels that differ only in letter case, spacing or the like, such as %q and %q", term.Name(factor), a, b),
			})
		}
	}
	return warnings
}

func similarLevels(levels []frame.Value) (a, b frame.Value, found bool) {
	if levels[0].Kind() != frame.KindText {
		return a, b, false
	}
	seen := make(map[string]int, len(levels))
	for i, level := range levels {
		folded := fold(level.String())
		if earlier, repeated := seen[folded]; repeated {
			return levels[earlier], level, true
		}
		seen[folded] = i
	}
	return a, b, false
}

// fold removes the differences that typing makes and nobody means: of case,
// of width, of spaces and invisible characters, and a final full stop.
func fold(text string) string {
	return strings.TrimSuffix(strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || !unicode.IsGraphic(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, width.Fold.String(text)), ".")
}
