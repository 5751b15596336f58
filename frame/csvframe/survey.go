package csvframe

import "slices"

// form is how a page holds the cells of a column.
type form byte

// The forms of numbers are their decimal marks.
const (
	asText    form = 0
	withPoint form = '.'
	withComma form = ','
)

// reading is a column in one form.
type reading struct {
	position int
	form     form
}

// survey is what a pass has learned from one reading. It is immutable once the
// pass has ended.
type survey struct {
	reading
	tally tally
	sums  sums // empty unless the form is of numbers

	batch *batch // that holds its pages, or nil if they could not be kept
	page  int    // its place in each block of the batch
}

// rowSurvey is what a pass has learned about the rows, whatever the columns.
type rowSurvey struct {
	count       int // of the rows that have a value
	emptyKept   int // empty rows that count as missing values
	firstCommas int // the line of the first empty row that has several cells, or 0
	lines       ends[int]
	labels      totalLabels
}

// add takes in the rows of the next piece.
func (r *rowSurvey) add(g *grid, gaps []gap) {
	r.count += len(g.lines)
	for _, gap := range gaps {
		r.emptyKept += gap.rows
	}
	if r.firstCommas == 0 {
		r.firstCommas = g.firstCommas
	}
	r.lines.add(g.lines)
	r.labels.merge(&g.labels)
}

// surveyNew makes one pass for the readings that have no survey yet, and stores
// their pages. The first call makes a pass even for none, to survey the rows.
func (s *Source) surveyNew(readings []reading) error {
	readings = slices.DeleteFunc(slices.Clone(readings), func(r reading) bool { return s.surveys[r] != nil })
	if len(readings) == 0 && s.rows != nil {
		return nil
	}
	rows := new(rowSurvey)
	surveys := make([]survey, len(readings))
	writer := s.store.newWriter(s.sizes.memoryBytes)
	err := s.pass(readings, func(p *parser) error {
		rows.add(&p.grid, p.block.gaps)
		for i := range surveys {
			surveys[i].tally.merge(&p.tallies[i])
			surveys[i].sums.merge(&p.sums[i])
		}
		writer.add(&p.block)
		return nil
	})
	if err != nil {
		writer.abandon()
		if s.rows != nil {
			return changed(err)
		}
		return err
	}
	s.rows = rows
	for i, r := range readings {
		surveys[i].reading = r
		surveys[i].batch = writer.batch
		surveys[i].page = i
		s.surveys[r] = &surveys[i]
	}
	return nil
}

// eachBlock calls visit on each block, with a page for each of the surveys. It
// takes the blocks from the store as long as it can, and otherwise from the
// text. It ends with an error if the text has changed.
func (s *Source) eachBlock(surveys []*survey, visit func(*block) error) error {
	stored := newReplay(surveys)
	for stored.next() {
		if err := visit(&stored.block); err != nil {
			return err
		}
	}
	if !stored.failed {
		return s.checkUnchanged()
	}

	readings := make([]reading, len(surveys))
	for i, survey := range surveys {
		readings[i] = survey.reading
	}
	// Every pass cuts the text in the same places.
	parsed := 0
	return changed(s.pass(readings, func(p *parser) error {
		parsed++
		if parsed <= stored.done {
			return nil
		}
		return visit(&p.block)
	}))
}
