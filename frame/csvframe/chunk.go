package csvframe

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/termwise/termwise/frame"
)

// assembler regroups blocks into chunks, in memory that each chunk reuses.
// Chunks have a fixed number of rows, so that sums over them are grouped as
// they are over a table in memory.
type assembler struct {
	builders  []builder
	visit     func(*frame.Frame) error
	mostRows  int
	mostBytes int

	rows  int // in the chunk so far
	bytes int // of the text that it holds on to
}

func newAssembler(p *plan, sizes sizes, visit func(*frame.Frame) error) *assembler {
	a := &assembler{visit: visit, mostBytes: sizes.chunkBytes}
	a.mostRows = max(1, min(sizes.chunkRows, sizes.chunkCells/max(len(p.columns), 1)))
	for _, c := range p.columns {
		a.builders = append(a.builders, newBuilder(c, min(a.mostRows, p.rows)))
	}
	return a
}

// add takes in the rows of a block.
func (a *assembler) add(b *block) error {
	if a.bytes > a.mostBytes && b.rows > 0 {
		if err := a.flush(); err != nil {
			return err
		}
	}
	for i, builder := range a.builders {
		a.bytes += builder.open(b.pages[i])
	}
	row := 0
	for _, gap := range b.gaps {
		if err := a.addRows(row, gap.above, builder.addRows); err != nil {
			return err
		}
		if err := a.addMissing(gap.rows); err != nil {
			return err
		}
		row = gap.above
	}
	return a.addRows(row, b.rows, builder.addRows)
}

// addMissing adds rows in which every value is missing.
func (a *assembler) addMissing(rows int) error {
	return a.addRows(0, rows, func(b builder, from, to int) { b.addMissing(to - from) })
}

// addRows adds the rows [from, to) to each builder, in as many parts as the
// chunks call for. A full chunk waits for the next row, so that the last one is
// left for the caller to flush.
func (a *assembler) addRows(from, to int, add func(b builder, from, to int)) error {
	for from < to {
		if a.rows == a.mostRows {
			if err := a.flush(); err != nil {
				return err
			}
		}
		count := min(to-from, a.mostRows-a.rows)
		for _, b := range a.builders {
			add(b, from, from+count)
		}
		from += count
		a.rows += count
	}
	return nil
}

// flush hands on the rows so far as a chunk.
func (a *assembler) flush() error {
	rows := a.rows
	a.rows, a.bytes = 0, 0
	if len(a.builders) == 0 {
		return a.visit(frame.Blank(rows))
	}
	columns := make([]frame.Column, len(a.builders))
	for i, b := range a.builders {
		columns[i] = b.take()
	}
	chunk, err := frame.New(columns...)
	if err != nil {
		return err
	}
	return a.visit(chunk)
}

// builder gathers one column of a chunk from pages.
type builder interface {
	// open moves on to a page, and returns the bytes of text that it has copied.
	open(page []byte) int
	// addRows adds the rows [from, to) of the page.
	addRows(from, to int)
	addMissing(rows int)
	// take returns the rows added since the last call, valid until more are added.
	take() frame.Column
}

// newBuilder returns a builder with room for the given number of rows.
func newBuilder(c *column, rows int) builder {
	switch {
	case c.kind == frame.KindFloat:
		return &floatBuilder{name: c.name, values: make([]float64, 0, rows)}
	case c.survey.form != asText:
		return &intBuilder{masked: newMasked(c.name, rows, frame.Ints[int64])}
	case c.kind == frame.KindInt:
		return &codedBuilder[int64]{masked: newMasked(c.name, rows, frame.Ints[int64]), convert: c.numbers.longInteger}
	case c.kind == frame.KindBool:
		return &codedBuilder[bool]{masked: newMasked(c.name, rows, frame.Bools), convert: boolOf}
	}
	return &codedBuilder[string]{masked: newMasked(c.name, rows, frame.Strings), convert: textOf}
}

// floatBuilder takes floats from pages of numbers.
type floatBuilder struct {
	name   string
	page   []byte
	values []float64
}

func (b *floatBuilder) open(page []byte) int {
	b.page = page
	return 0
}

func (b *floatBuilder) addRows(from, to int) {
	start := len(b.values)
	b.values = slices.Grow(b.values, to-from)[:start+to-from]
	copy(bytesOf(b.values[start:]), b.page[bytesPerNumber*from:])
}

func (b *floatBuilder) addMissing(rows int) {
	for range rows {
		b.values = append(b.values, math.NaN())
	}
}

func (b *floatBuilder) take() frame.Column {
	c := frame.Floats(b.name, b.values)
	b.values = b.values[:0]
	return c
}

// masked gathers values of a kind that has no NaN.
type masked[T any] struct {
	name      string
	newColumn func(name string, values []T) frame.Column
	values    []T
	mask      []bool // it may stop after the last missing value
}

func newMasked[T any](name string, rows int, newColumn func(string, []T) frame.Column) masked[T] {
	return masked[T]{name: name, newColumn: newColumn, values: make([]T, 0, rows)}
}

// extendMask makes the mask as long as the values.
func (m *masked[T]) extendMask() {
	m.mask = append(m.mask, make([]bool, len(m.values)-len(m.mask))...)
}

func (m *masked[T]) addMissing(rows int) {
	var zero T
	m.extendMask()
	for range rows {
		m.values = append(m.values, zero)
		m.mask = append(m.mask, true)
	}
}

func (m *masked[T]) take() frame.Column {
	c := m.newColumn(m.name, m.values)
	if slices.Contains(m.mask, true) {
		m.extendMask()
		c = c.WithMissing(m.mask)
	}
	m.values = m.values[:0]
	m.mask = m.mask[:0]
	return c
}

// intBuilder takes integers from pages of numbers.
type intBuilder struct {
	masked[int64]
	page []byte
}

func (b *intBuilder) open(page []byte) int {
	b.page = page
	return 0
}

func (b *intBuilder) addRows(from, to int) {
	for row := from; row < to; row++ {
		value := math.Float64frombits(binary.NativeEndian.Uint64(b.page[bytesPerNumber*row:]))
		if math.IsNaN(value) {
			b.addMissing(1)
		} else {
			b.values = append(b.values, int64(value))
		}
	}
}

// codedBuilder takes values of any kind from pages of text.
type codedBuilder[T any] struct {
	masked[T]
	convert func(entry string) (value T, missing bool)

	page       textPage
	converted  []T    // by entry
	missing    []bool // by entry
	hasMissing bool
}

func (b *codedBuilder[T]) open(page []byte) int {
	b.page.open(page)
	b.converted = b.converted[:0]
	b.missing = b.missing[:0]
	for _, entry := range b.page.entries {
		value, missing := b.convert(entry)
		b.converted = append(b.converted, value)
		b.missing = append(b.missing, missing)
	}
	b.hasMissing = slices.Contains(b.missing, true)
	return b.page.textBytes
}

func (b *codedBuilder[T]) addRows(from, to int) {
	if b.hasMissing {
		b.extendMask()
		b.mask = appendCoded(b.mask, &b.page, b.missing, from, to)
	}
	b.values = appendCoded(b.values, &b.page, b.converted, from, to)
}

func textOf(entry string) (value string, missing bool) { return entry, entry == "" }

func boolOf(entry string) (value, missing bool) {
	value, _ = parseBool([]byte(entry))
	return value, entry == ""
}

// longInteger returns the integer in an entry, with every digit.
func (r *numberReader) longInteger(entry string) (value int64, missing bool) {
	cell := []byte(entry)
	var n numeral
	if !n.scan(cell, r.format) || len(r.sentinels) > 0 && slices.Contains(r.sentinels, n.float(cell)) {
		return 0, true
	}
	value, _ = n.int()
	return value, false
}
