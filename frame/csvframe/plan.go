package csvframe

import (
	"cmp"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// column is a wanted column, and what has been settled about it.
type column struct {
	name     string
	position int  // in a row
	guessed  bool // neither the caller nor an option gave its kind
	isLabels bool // it serves only as levels or groups

	kind    frame.Kind
	numbers *numberReader // nil unless the kind is a number
	survey  *survey       // of the form that serves the kind
}

// plan is the wanted columns, parsed and settled.
type plan struct {
	columns []*column
	rows    int
}

func (p *plan) surveys() []*survey {
	surveys := make([]*survey, len(p.columns))
	for i, c := range p.columns {
		surveys[i] = c.survey
	}
	return surveys
}

// plan parses those of the wanted columns that are new, settles their kinds,
// and reports any fault in them. labels names the columns that hold labels.
func (s *Source) plan(want []frame.Field, labels []string) (*plan, error) {
	columns, err := s.findColumns(want, labels)
	if err != nil {
		return nil, err
	}
	s.planning.Lock()
	defer s.planning.Unlock()

	if err := s.surveyNew(s.likelyReadings(columns)); err != nil {
		return nil, err
	}
	var settled []*column
	var readings []reading
	var firstFault error
	for _, c := range columns {
		form, fault := s.settle(c)
		if fault != nil {
			firstFault = cmp.Or(firstFault, error(fault.in(c.name)))
			continue
		}
		settled = append(settled, c)
		readings = append(readings, reading{position: c.position, form: form})
	}
	if err := s.surveyNew(readings); err != nil {
		return nil, err
	}
	for i, c := range settled {
		c.survey = s.surveys[readings[i]]
	}
	// Totals come first, since their label may be the stray word in a column of numbers.
	if err := cmp.Or(s.checkTotals(settled), firstFault, s.firstBadCell(settled)); err != nil {
		return nil, err
	}
	s.warnOfRows()
	for _, c := range columns {
		s.warnOfColumn(c, columns)
	}
	return &plan{columns: columns, rows: s.rows.count + s.rows.emptyKept}, nil
}

// findColumns returns a column for each different name that is wanted.
func (s *Source) findColumns(want []frame.Field, labels []string) ([]*column, error) {
	var columns []*column
	byName := make(map[string]*column, len(want))
	for _, field := range want {
		position, found := s.layout.position[field.Name]
		switch {
		case !found:
			return nil, diag.Unknown("column", field.Name, s.layout.names)
		case s.layout.repeated[field.Name]:
			return nil, s.layout.repeatedName().in(field.Name)
		case byName[field.Name] != nil:
			continue
		}
		kind := cmp.Or(field.Kind, s.config.kind(field.Name))
		c := &column{name: field.Name, position: position, kind: kind, guessed: kind == frame.KindUnknown}
		byName[field.Name] = c
		columns = append(columns, c)
	}
	for _, name := range labels {
		if c := byName[name]; c != nil {
			c.isLabels = true
		}
	}
	return columns, nil
}

// likelyReadings returns how to parse each column that has no tally yet, going
// by its first rows.
func (s *Source) likelyReadings(columns []*column) []reading {
	var readings []reading
	for _, c := range columns {
		if s.tallyOf(c) == nil {
			form := s.layout.previews[c.position].likelyForm(c.kind)
			readings = append(readings, reading{position: c.position, form: form})
		}
	}
	return readings
}

// tallyOf returns the tally of a column that was parsed in any form, or nil.
func (s *Source) tallyOf(c *column) *tally {
	for _, form := range []form{asText, withPoint, withComma} {
		if found := s.surveys[reading{position: c.position, form: form}]; found != nil {
			return &found.tally
		}
	}
	return nil
}

// settle fixes the kind of c from its tally, and returns the form that serves it.
func (s *Source) settle(c *column) (form, *Error) {
	t := s.tallyOf(c)
	kind, decimal, fault := t.decide(c.kind, s.config.decimal, s.layout)
	if fault != nil && c.isLabels && c.guessed {
		kind, fault = frame.KindText, nil
	}
	if fault != nil {
		return 0, fault
	}
	c.kind = kind
	if kind.IsNumber() {
		c.numbers = s.config.numberReader(decimal)
	}
	return t.formFor(kind, decimal), nil
}

// firstBadCell reports the earliest cell that its column, of text or Booleans, cannot hold.
func (s *Source) firstBadCell(columns []*column) error {
	var faults []*Error
	for _, c := range columns {
		t := &c.survey.tally
		if w := t.undecodable; w.count > 0 {
			faults = append(faults, s.layout.charset.errorAt(w.line, w.cell).in(c.name))
		}
		if w := t.notBool; w.count > 0 && c.kind == frame.KindBool {
			faults = append(faults, misfit(w, c.kind).in(c.name))
		}
	}
	if len(faults) == 0 {
		return nil
	}
	return slices.MinFunc(faults, func(a, b *Error) int { return cmp.Compare(a.Line, b.Line) })
}
