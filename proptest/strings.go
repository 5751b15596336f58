package proptest

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/traits"
)

// FormulaString draws a string that [patsycompat.Parse] accepts, with every
// operator on terms, and uneven spacing.
func FormulaString(fields []frame.Field) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		start := oneOf(t, "start", "", "0 + ", "~ ", spell.Name(fields[0].Name)+" ~ ")
		return start + drawTerms(t, fields, 2) + oneOf(t, "end", "", " - 1")
	})
}

// UpdateString draws a change for [patsycompat.Update], such as ". ~ . + w - z".
// It uses the dot on both sides, so it suits a formula with a response.
func UpdateString(fields []frame.Field) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		change := oneOf(t, "left", ". ~ ", "~ ", "abs(.) ~ ") + oneOf(t, "dot", ".", ".^2")
		for range rapid.IntRange(0, 2).Draw(t, "changes") {
			change += oneOf(t, "operator", " + ", " - ") + "(" + drawTerms(t, fields, 1) + ")"
		}
		return change + oneOf(t, "end", "", " - 1", " + 1")
	})
}

// SyntaxString draws a formula with one or two pieces of the syntax that a model
// claims: bars, an inner ~, sections, calls, and their interactions. The calls are
// those that are named, and each is given one variable. A model may refuse some
// of the formulas.
//
// It panics if the model has none of this syntax.
func SyntaxString(fields []frame.Field, model traits.Model, calls ...string) *rapid.Generator[string] {
	grammar := traits.GrammarOf(model)
	// In a pattern, the first operand is some terms and the second a variable.
	var patterns []string
	claim := func(claimed bool, pattern string) {
		if claimed {
			patterns = append(patterns, pattern)
		}
	}
	claim(grammar.Bar != nil, " + (%[1]s | %[2]s)")
	claim(grammar.DoubleBar != nil, " + (%[1]s || %[2]s)")
	claim(grammar.Tilde != nil, " + (%[2]s ~ %[1]s)")
	for _, call := range calls {
		claim(true, " + "+call+"(%[2]s)")
		claim(grammar.Interaction != nil, " + "+call+"(%[2]s):(%[1]s)")
		claim(grammar.Interaction != nil, " + "+call+"(%[2]s)*(%[1]s)")
	}
	// Sections come last, as they do in a formula.
	claim(grammar.Sections != nil, " | %[2]s")
	if len(patterns) == 0 {
		panic("proptest: the model claims no syntax, and no call is named")
	}
	return rapid.Custom(func(t *rapid.T) string {
		var formula strings.Builder
		formula.WriteString(spell.Name(fields[0].Name) + " ~ " + drawTerms(t, fields, 1))
		chosen := rapid.SliceOfN(rapid.IntRange(0, len(patterns)-1), 1, 2).Draw(t, "pieces")
		for _, i := range slices.Sorted(slices.Values(chosen)) {
			name := spell.Name(rapid.SampledFrom(fields).Draw(t, "field").Name)
			fmt.Fprintf(&formula, patterns[i], drawTerms(t, fields, 1), name)
		}
		return formula.String()
	})
}

// drawTerms draws factors joined by operators, nested to at most the given depth.
func drawTerms(t *rapid.T, fields []frame.Field, depth int) string {
	if depth == 0 || !rapid.Bool().Draw(t, "compound") {
		return must(patsycompat.Format(Factor(fields).Draw(t, "factor")))
	}
	space := oneOf(t, "space", " ", "", "\t", "\n ")
	left := drawTerms(t, fields, depth-1)
	operator := oneOf(t, "operator", "+", ":", "*", "/", "-")
	right := drawTerms(t, fields, depth-1)
	brackets := oneOf(t, "brackets", "%s", "(%s)", "(%s)**2", "( %s )^2")
	return fmt.Sprintf(brackets, left+space+operator+space+right)
}

func oneOf(t *rapid.T, label string, choices ...string) string {
	return rapid.SampledFrom(choices).Draw(t, label)
}
