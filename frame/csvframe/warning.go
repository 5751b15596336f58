package csvframe

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// Doubt is a guess about a file's format that would cause no error if it were wrong.
type Doubt struct {
	Guess    string   // what was taken for what
	Remedies []Remedy // the options that settle the matter
}

// Doubts returns the warnings, each split into its guess and its remedies, for a
// program that words its own advice.
func (s *Source) Doubts() []Doubt { return s.doubts.all() }

// Warnings returns the guesses so far that might be wrong and would not show.
// Those about rows and cells are known only once the columns have been read.
func (s *Source) Warnings() []diag.Warning {
	var warnings []diag.Warning
	for _, d := range s.doubts.all() {
		warnings = append(warnings, diag.Warning{Kind: diag.Guessed, Message: d.Guess + advise(d.Remedies)})
	}
	return warnings
}

// doubtList is safe for concurrent use.
type doubtList struct {
	mu     sync.Mutex
	doubts []Doubt
	known  map[string]bool // their guesses
}

// add notes a guess, unless an earlier pass did.
func (l *doubtList) add(guess string, remedies ...Remedy) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.known == nil {
		l.known = make(map[string]bool)
	}
	if !l.known[guess] {
		l.known[guess] = true
		l.doubts = append(l.doubts, Doubt{Guess: guess, Remedies: remedies})
	}
}

func (l *doubtList) all() []Doubt {
	l.mu.Lock()
	defer l.mu.Unlock()
	doubts := slices.Clone(l.doubts)
	for i := range doubts {
		doubts[i].Remedies = slices.Clone(doubts[i].Remedies)
	}
	return doubts
}

func (s *Source) warnOfLayout() {
	l := s.layout
	if l.titled {
		s.doubts.add(fmt.Sprintf("line %d was taken for the header, and those above it for a title", l.headerLine),
			Remedy{Option: optSkip, Purpose: "if that is wrong"})
	}
	if l.bareRowNames {
		s.doubts.add("the header is one cell short, so the first cell of each row was taken for its name, and " +
			quote(l.names[0]) + " for the name of the second")
	}
	if l.mayBeOneColumn {
		s.doubts.add("each line was split in two at its space",
			Remedy{Option: optDelimiter, Purpose: "to ',' if the file has one column"})
	}
	if s.config.footer > 0 && s.config.footerIsRemembered {
		s.doubts.add(fmt.Sprintf("the rows from line %d on were left out, since the saved options give a footer", l.footerLine),
			Remedy{Option: optFooter, Purpose: "to 0 if they are data"})
	}
}

func (s *Source) warnOfRows() {
	line := s.rows.firstCommas
	if line == 0 || s.rows.count == 0 || s.config.keepEmpty || s.layout.width == 1 {
		return
	}
	if lastLine := lastOf(s.rows.lines.last, 1)[0]; line < lastLine {
		s.doubts.add(fmt.Sprintf("rows of empty cells were skipped, the first on line %d", line),
			Remedy{Option: optKeepEmptyRows, Purpose: "to count them as missing values"})
	}
}

// warnOfColumn reports the doubtful guesses about c, which is one of wanted.
func (s *Source) warnOfColumn(c *column, wanted []*column) {
	t := &c.survey.tally
	if c.numbers != nil && s.config.decimal == 0 {
		s.warnOfDecimalMark(c, wanted)
	}
	if !c.guessed || c.isLabels {
		return
	}
	if c.kind == frame.KindText && t.stray().count == 0 {
		s.doubts.add(fmt.Sprintf("the column %s was read as text, so as levels, since numbers such as %s have a leading zero", quote(c.name), quote(t.padded.cell)),
			Remedy{Option: optKind, Purpose: "to integer if they are numbers, or to text if they are codes"})
	}
	if c.kind == frame.KindInt && s.layout.previews[c.position].quotedDigits && s.layout.hasBareNumbers {
		s.doubts.add(fmt.Sprintf("the column %s was read as numbers, though its digits are in quotes and those of other columns are not", quote(c.name)),
			Remedy{Option: optKind, Purpose: "to text if they are labels, or to integer if they are numbers"})
	}
}

// warnOfDecimalMark reports a mark that the column's own numbers did not
// settle, or a comma where other columns have points.
func (s *Source) warnOfDecimalMark(c *column, wanted []*column) {
	t := &c.survey.tally
	decimal := c.numbers.format.decimal
	doubtful := earliest(t.doubtfulPoint, t.doubtfulComma)
	// Between commas, 1.234 as a fraction is too usual to mention.
	usual := s.layout.delimiter == ',' && s.layout.width > 1 && decimal == '.' && t.doubtfulComma.count == 0
	if doubtful.count > 0 && t.point.count+t.comma.count == 0 && !usual {
		s.doubts.add(fmt.Sprintf("numbers such as %s in the column %s were read with the decimal mark %q", quote(doubtful.cell), quote(c.name), decimal),
			Remedy{Option: optDecimal, Purpose: "if that is wrong"})
	}

	hasPoints := func(other *column) bool { return other.numbers != nil && s.layout.showsPoint(&other.survey.tally) }
	if t.comma.count > 0 && (s.layout.hasPoints || slices.ContainsFunc(wanted, hasPoints)) {
		value := frame.Float(c.numbers.value([]byte(t.comma.cell)))
		s.doubts.add(fmt.Sprintf("%s in the column %s was read as %v, though other columns have decimal points", quote(t.comma.cell), quote(c.name), value),
			Remedy{Option: optKind, Purpose: "to text if it is a list or a label"})
	}
}

// warnOfMergedCodes reports labels that differ as text but are one level as
// numbers, such as the diagnoses 008.4 and 008.40. Integers have one spelling,
// since a leading zero makes them text.
func (s *Source) warnOfMergedCodes(c *column) error {
	if !c.guessed || c.kind != frame.KindFloat {
		return nil
	}
	text := reading{position: c.position, form: asText}
	s.planning.Lock()
	err := s.surveyNew([]reading{text})
	spelled := s.surveys[text]
	s.planning.Unlock()
	if err != nil {
		return err
	}

	spellings := make(map[float64]string)
	var page textPage
	err = s.eachBlock([]*survey{spelled}, func(b *block) error {
		page.open(b.pages[0])
		for _, entry := range page.entries {
			value := c.numbers.value([]byte(entry))
			if other, seen := spellings[value]; seen && other != entry {
				s.doubts.add(fmt.Sprintf("%s and %s in the column %s were read as one level, the number %v", quote(other), quote(entry), quote(c.name), frame.Float(value)),
					Remedy{Option: optKind, Purpose: "to text to keep them apart"})
				return errStopped
			}
			if !math.IsNaN(value) {
				spellings[value] = entry
			}
		}
		return nil
	})
	if err == errStopped {
		return nil
	}
	return err
}
