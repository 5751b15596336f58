package csvframe

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
)

// Warnings returns the guesses so far that might be wrong and would not show:
// a title, unmarked row names, skipped rows, and a decimal mark that a column
// left in doubt. The last two are known only once the columns have been read.
func (s *Source) Warnings() []diag.Warning {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.warnings)
}

func (s *Source) warn(format string, args ...any) {
	w := diag.Warning{Kind: diag.Guessed, Message: fmt.Sprintf(format, args...)}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !slices.Contains(s.warnings, w) {
		s.warnings = append(s.warnings, w)
	}
}

func (s *Source) warnOfLayout() {
	l := s.layout
	if l.titled {
		s.warn("line %d was taken for the header, and those above it for a title; if not, set the skip option", l.headerLine)
	}
	if l.bareRowNames {
		s.warn("the header is one cell short, so the first cell of each row was taken for its name, and %s for the name of the second", quote(l.names[0]))
	}
}

// warnOfDecimal reports a mark that the column's own numbers did not settle.
// Between commas, 1.234 as a fraction is too usual to mention.
func (s *Source) warnOfDecimal(column string, t *tally, decimal byte) {
	doubtful := earliest(t.doubtfulPoint, t.doubtfulComma)
	settled := s.config.decimal != 0 || doubtful.count == 0 || t.point.count+t.comma.count > 0
	usual := s.layout.delimiter == ',' && s.layout.width > 1 && decimal == '.' && t.doubtfulComma.count == 0
	if !settled && !usual {
		s.warn("numbers such as %s in the column %s were read with the decimal mark %q; if that is wrong, set the decimal option", quote(doubtful.cell), quote(column), decimal)
	}
}
