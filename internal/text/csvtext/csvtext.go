// Package csvtext spells the cells of a CSV file.
package csvtext

import (
	"math"
	"strconv"
	"strings"
)

// AppendNumber appends the fewest digits that read back as v, or NA, Inf or -Inf.
func AppendNumber(dst []byte, v float64) []byte {
	size := math.Abs(v)
	switch {
	case math.IsNaN(v):
		return append(dst, "NA"...)
	case math.IsInf(v, 1):
		return append(dst, "Inf"...)
	case v == 0 || 1e-4 <= size && size < 1e15:
		return strconv.AppendFloat(dst, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(dst, v, 'e', -1, 64)
}

// needsGuard reports whether a spreadsheet would act on name. It looks past
// apostrophes, so that Unguard undoes Guard for every name.
func needsGuard(name string) bool {
	name = strings.TrimLeft(name, "' ")
	return strings.IndexAny(name, "=+-@\t\r\n") == 0 || strings.HasPrefix(strings.ToLower(name), "sep=")
}

// Guard puts an apostrophe before text that a spreadsheet would act on.
func Guard(name string) string {
	if needsGuard(name) {
		return "'" + name
	}
	return name
}

// Unguard undoes Guard.
func Unguard(name string) string {
	if needsGuard(name) {
		return strings.TrimPrefix(name, "'")
	}
	return name
}
