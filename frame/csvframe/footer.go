package csvframe

// findFooter returns the line on which the rows that the options leave out start.
func (s *Source) findFooter() (line int, err error) {
	footer := s.config.footer
	newLineFinder := func() *parser {
		p := newParser(s.layout, s.config, nil)
		p.grid.anyWidth = true
		return p
	}
	var lastLines []int
	err = s.passWith(newLineFinder, func(p *parser) error {
		lastLines = lastOf(append(lastLines, lastOf(p.grid.lines, footer)...), footer)
		return nil
	})
	if err != nil {
		return 0, err
	}
	if len(lastLines) < footer {
		return 0, errorAt(0, "the footer is said to have %s, but the table has only %d", plural(footer, "row"), len(lastLines)).
			remedy(optFooter, "to the number of rows below the table")
	}
	return lastLines[0], nil
}

// lastOf returns the last n items, or all if there are fewer.
func lastOf[T any](items []T, n int) []T { return items[max(len(items)-n, 0):] }
