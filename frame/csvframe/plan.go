package csvframe

import (
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// plan returns a builder for each wanted column, with its kind and format settled.
func (s *Source) plan(want []frame.Field) ([]*builder, error) {
	var builders, unsettled []*builder
	seen := make(map[string]bool, len(want))
	for _, field := range want {
		position, found := s.layout.position[field.Name]
		if !found {
			return nil, diag.Unknown("column", field.Name, s.layout.names)
		}
		if seen[field.Name] {
			continue
		}
		seen[field.Name] = true
		b := &builder{
			name: field.Name, position: position, kind: field.Kind, missing: &s.config.missing,
			interned: make(map[string]string), maxInterned: internedStrings / len(want),
		}
		if b.kind == frame.KindUnknown {
			b.kind = s.config.kind(b.name)
		}
		builders = append(builders, b)
		if b.kind == frame.KindUnknown || b.kind.IsNumber() {
			unsettled = append(unsettled, b)
		}
	}
	tallies, err := s.survey(unsettled)
	if err != nil {
		return nil, err
	}
	for i, b := range unsettled {
		if err := s.settle(b, tallies[i]); err != nil {
			return nil, err.in(b.name)
		}
	}
	return builders, nil
}

// survey returns the tally of each column. One pass makes those not yet made.
func (s *Source) survey(columns []*builder) ([]*tally, error) {
	s.surveying.Lock()
	defer s.surveying.Unlock()
	tallies := make([]*tally, len(columns))
	var fresh []int
	for i, b := range columns {
		if tallies[i] = s.tallies[b.name]; tallies[i] == nil {
			tallies[i], fresh = new(tally), append(fresh, i)
		}
	}
	if len(fresh) == 0 {
		return tallies, nil
	}
	err := s.pass(func(r *row) error {
		for _, i := range fresh {
			// A cell that cannot be decoded counts as a word. The builder reports it.
			if cell, _ := r.charset.text(r.cells[columns[i].position]); !s.config.missing.has(cell) {
				tallies[i].add(cell, r.line, s.notation)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, i := range fresh {
		s.tallies[columns[i].name] = tallies[i]
	}
	return tallies, nil
}

// settle fixes the kind and the number format of b from its column's tally.
func (s *Source) settle(b *builder, t *tally) (err *Error) {
	b.surveyed = true
	if b.kind == frame.KindUnknown {
		if b.kind, err = t.guess(); err != nil || !b.kind.IsNumber() {
			return err
		}
	}
	if stray := t.stray(); stray.count > 0 {
		return misfit(stray.line, stray.cell, b.kind)
	}
	decimal, err := t.decimal(s.config.decimal, s.layout)
	if err != nil {
		return err
	}
	s.warnOfDecimal(b.name, t, decimal)
	if b.format = &s.notation.point; decimal == ',' {
		b.format = &s.notation.comma
	}
	if !t.integers(decimal) {
		b.kind = frame.KindFloat
	}
	b.sentinel = b.missing.numbers(b.format)
	return nil
}
