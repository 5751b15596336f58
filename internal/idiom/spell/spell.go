// Package spell writes names and values as a formula string spells them, so
// that the name of a term built in Go parses back to that term.
package spell

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/termwise/termwise/frame"
)

// StartsName reports whether a bare name can start with r.
func StartsName(r rune) bool { return r == '_' || unicode.IsLetter(r) }

// ContinuesName reports whether a bare name can go on with r.
func ContinuesName(r rune) bool { return StartsName(r) || unicode.IsDigit(r) || unicode.IsMark(r) }

// Name returns a column's name bare if it can be, and otherwise in backticks.
func Name(name string) string {
	bare := name != "" && name != "True" && name != "False" && name != "None"
	for i, r := range name {
		bare = bare && ContinuesName(r) && (i > 0 || StartsName(r))
	}
	if bare {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

var (
	escaper   = strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\n", `\n`, "\r", `\r`, "\t", `\t`)
	unescaper = strings.NewReplacer(`\\`, `\`, `\'`, `'`, `\n`, "\n", `\r`, "\r", `\t`, "\t")
)

// Value returns v as a literal.
func Value(v frame.Value) string {
	switch text := v.String(); {
	case v.Kind() == frame.KindText:
		return "'" + escaper.Replace(text) + "'"
	case v.IsMissing():
		return "np.nan"
	case strings.HasSuffix(text, "inf"):
		return strings.Replace(text, "inf", "np.inf", 1)
	default:
		return text
	}
}

// Number returns v as a literal, without a decimal point if it is whole.
func Number(v float64) string {
	const firstLong = 1e15 // from here on, it is left to a float's spelling
	if i, whole := frame.Float(v).Int(); whole && -firstLong < v && v < firstLong {
		return strconv.FormatInt(i, 10)
	}
	return Value(frame.Float(v))
}

// List returns a list literal of the items.
func List[T any](items []T, item func(T) string) string {
	spelt := make([]string, len(items))
	for i, v := range items {
		spelt[i] = item(v)
	}
	return "[" + strings.Join(spelt, ", ") + "]"
}

// Numbers returns a list literal.
func Numbers(values []float64) string { return List(values, Number) }

// Rows returns a matrix as a list of lists.
func Rows(rows [][]float64) string { return List(rows, Numbers) }
