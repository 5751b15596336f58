package csvframe

import (
	"bytes"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// usualMissing is matched exactly, and omits None, since Na, Nan and None are
// values in real tables.
var usualMissing = []string{"NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"}

// missingSet holds the spellings of a missing value.
type missingSet struct {
	spellings []string
	starts    [256]bool // their first bytes, which rule out most cells at once
}

func newMissingSet(spellings []string) missingSet {
	var m missingSet
	for _, s := range spellings {
		s = norm.NFC.String(strings.TrimSpace(s))
		if s != "" {
			m.spellings = append(m.spellings, s)
			m.starts[s[0]] = true
		}
	}
	return m
}

func (m *missingSet) has(cell []byte) bool {
	return len(cell) == 0 || m.starts[cell[0]] && slices.Contains(m.spellings, string(cell))
}

// numbers returns the values of the spellings that are numbers, in the format or with a point.
func (m *missingSet) numbers(format *numberFormat) []float64 {
	var values []float64
	for _, s := range m.spellings {
		var n numeral
		text := []byte(s)
		if n.scan(text, format) || n.scan(text, &numberFormat{decimal: '.'}) {
			values = append(values, n.float(text))
		}
	}
	return values
}

// isAny reports whether cell is one of the ASCII words, in any letter case.
func isAny(cell []byte, words ...string) bool {
	for _, word := range words {
		if len(cell) == len(word) && bytes.EqualFold(cell, []byte(word)) {
			return true
		}
	}
	return false
}

// isBool reports whether cell can only be a Boolean. F, N and no are as likely to be levels.
func isBool(cell []byte) bool { return isAny(cell, "true", "false") }

// parseBool reads a cell of a column that is known to be Boolean.
func parseBool(cell []byte) (value, ok bool) {
	value = isAny(cell, "true", "t", "yes", "y", "1")
	return value, value || isAny(cell, "false", "f", "no", "n", "0")
}
