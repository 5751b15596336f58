package apply

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// responseWarnings reports a response that predicts itself.
func responseWarnings(f term.FormulaTerm) (warnings []diag.Warning) {
	responses := make(map[string]bool)
	for _, factor := range term.Factors(f.Response()) {
		responses[term.Key(factor)] = true
	}
	for _, t := range term.Terms(f) {
		if responses[term.Key(t)] {
			warnings = append(warnings, diag.Warning{Kind: diag.SuspectTerm, Message: fmt.Sprintf("the response %q is also a predictor", term.Name(t))})
		}
	}
	return warnings
}

// groupWarnings reports non-matrix terms that put every row in one group.
func groupWarnings(auxiliary []term.AuxiliaryTerm) []diag.Warning {
	var warnings []diag.Warning
	for _, t := range auxiliary {
		for _, grouped := range t.Groups() {
			if grouped.Len() == 1 {
				warnings = append(warnings, diag.Warning{
					Kind:    diag.OneLevel,
					Message: fmt.Sprintf("in the term %q, every row is in one group, %s", term.Name(t), groupLabel(grouped, 0)),
				})
			}
		}
	}
	return warnings
}

// levelWarnings reports what the kinds and the levels that were learned cast doubt on.
func levelWarnings(f term.FormulaTerm) []diag.Warning {
	return slices.Concat(callWarnings(f), factorWarnings(f), similarGroupWarnings(f))
}

// factorWarnings reports factors whose levels suggest a fault in the data.
func factorWarnings(f term.FormulaTerm) []diag.Warning {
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
		if example, found := unreadValues(factor, levels); found {
			warnings = append(warnings, diag.Warning{
				Kind: diag.UnreadValues,
				Message: fmt.Sprintf("%q is text, and so a factor of %d levels, though they look like numbers or dates, such as %q; convert it with as.numeric, date, year, month, weekday or hour, or write C(...) if levels are meant",
					term.Name(factor), len(levels), example),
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

// measurement matches a number, bare or with a currency or a unit, a date, or a
// time. Labels such as a1, codes such as 07 and bands such as 20-29 do not match.
var measurement = func() *regexp.Regexp {
	const number = `[-+]?\d[\d.,' ]*`
	return regexp.MustCompile(`^(` + strings.Join([]string{
		`[-+]?([1-9]\d*|0)([.,]\d+)*`,
		`-?(\pL{0,2}\p{Sc} ?|[A-Z]{3} |\pL{1,3}\. )` + number,
		number + `([%\p{Sc}]| \pL{1,3}\.?)`,
		`\d{1,4}[-./]\d\d?[-./]\d{1,4}([T ].*)?`,
		`\d\d?:\d\d(:[\d.]+)?`,
	}, "|") + `)$`)
}()

// unreadValues reports whether a plain column of text has several levels, nearly all measurements.
func unreadValues(factor term.Term, levels []frame.Value) (example frame.Value, found bool) {
	const fewest, sampled = 5, 100
	if variable, _ := factor.(term.Concrete).Source().(term.VariableTerm); variable.Field().Kind != frame.KindText || len(levels) < fewest {
		return example, false
	}
	matches, levels := 0, levels[:min(len(levels), sampled)]
	for _, level := range levels {
		if measurement.MatchString(level.String()) {
			matches, example = matches+1, level
		}
	}
	return example, 5*matches >= 4*len(levels)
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
