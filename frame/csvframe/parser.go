package csvframe

import "sync"

// parser turns one piece at a time into a block, in memory that it reuses.
type parser struct {
	config   *config
	readings []reading
	busy     sync.WaitGroup
	piece    piece

	// The results. There is a page, a tally and sums for each reading.
	err     error
	grid    grid
	block   block
	tallies []tally
	sums    []sums

	numbers    []float64
	dictionary dictionary
}

func newParser(l *layout, c *config, readings []reading) *parser {
	p := &parser{
		config:   c,
		readings: readings,
		grid:     grid{layout: l, keepEmpty: c.keepEmpty || l.width == 1},
		block:    block{pages: make([][]byte, len(readings))},
		tallies:  make([]tally, len(readings)),
		sums:     make([]sums, len(readings)),
	}
	p.grid.tokens.setDelimiter(l.delimiter)
	return p
}

// parse sets the results from the piece.
func (p *parser) parse() {
	if p.err = p.grid.split(p.piece); p.err != nil {
		return
	}
	p.block.rows = len(p.grid.lines)
	for i, r := range p.readings {
		p.tallies[i] = tally{}
		page := p.block.pages[i][:0]
		if r.form == asText {
			p.block.pages[i] = p.appendTextPage(page, r.position, &p.tallies[i])
			continue
		}
		numbers := p.parseNumbers(r.position, p.config.numberReader(byte(r.form)), &p.tallies[i])
		p.sums[i] = sumsOf(numbers)
		p.block.pages[i] = append(page, bytesOf(numbers)...)
	}
}
